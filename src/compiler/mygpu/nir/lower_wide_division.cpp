// SPDX-License-Identifier: MIT
// Divides 64-bit integers with doubles. NIR's own lowering finds one bit of the quotient at a time.
//
// A double has 53 bits, so a product with the divisor's reciprocal gives some 48 of the quotient. The
// reciprocal is made a little too small, so that the estimate is never too large. What is then left of the
// dividend is under 2^17 divisors, and a second estimate finds all of them, or all but one.
//
//     q = n / d    =>    r = (1 - 2^-50) / double(d)
//                        q  = trunc(double(n) * r);  n -= q * d
//                        q2 = trunc(double(n) * r);  n -= q2 * d
//                        q += q2 + (n >= d)
#include "compiler/mygpu/nir/lower.h"
#include "nir_builder.h"

namespace mygpu::compiler {
namespace {

struct Division {
    nir_def* quotient;
    nir_def* remainder;
};

/// Rounded once.
nir_def* to_double(nir_builder* b, nir_def* integer)
{
    return nir_ffma(b, nir_u2f64(b, nir_unpack_64_2x32_split_y(b, integer)), nir_imm_double(b, 0x1p32),
                    nir_u2f64(b, nir_unpack_64_2x32_split_x(b, integer)));
}

/// Of a number from 0 to below 2^64, rounded down.
nir_def* to_integer(nir_builder* b, nir_def* number)
{
    nir_def* high = nir_ffloor(b, nir_fmul_imm(b, number, 0x1p-32));
    nir_def* low = nir_ffma(b, high, nir_imm_double(b, -0x1p32), number);
    return nir_pack_64_2x32_split(b, nir_f2u32(b, low), nir_f2u32(b, high));
}

/// A divisor of zero gives a quotient of all ones, and leaves the dividend.
Division divide_unsigned(nir_builder* b, nir_def* dividend, nir_def* divisor)
{
    // The four roundings of an estimate add up to at most 2^-51.
    nir_def* reciprocal = nir_fdiv(b, nir_imm_double(b, 1 - 0x1p-50), to_double(b, divisor));
    nir_def* first = to_integer(b, nir_fmul(b, to_double(b, dividend), reciprocal));
    nir_def* rest = nir_isub(b, dividend, nir_imul(b, first, divisor));
    nir_def* second = nir_u2u64(b, nir_f2u32(b, nir_fmul(b, to_double(b, rest), reciprocal)));
    rest = nir_isub(b, rest, nir_imul(b, second, divisor));

    nir_def* one_more = nir_uge(b, rest, divisor);
    nir_def* quotient = nir_iadd(b, nir_iadd(b, first, second), nir_b2i64(b, one_more));
    return {nir_bcsel(b, nir_ieq_imm(b, divisor, 0), nir_imm_int64(b, -1), quotient),
            nir_bcsel(b, one_more, nir_isub(b, rest, divisor), rest)};
}

nir_def* negate_if(nir_builder* b, nir_def* condition, nir_def* value)
{
    return nir_bcsel(b, condition, nir_ineg(b, value), value);
}

nir_def* lower(nir_builder* b, nir_op op, nir_def* dividend, nir_def* divisor)
{
    if (op == nir_op_udiv || op == nir_op_umod) {
        const Division division = divide_unsigned(b, dividend, divisor);
        return op == nir_op_udiv ? division.quotient : division.remainder;
    }
    nir_def* negative_dividend = nir_ilt_imm(b, dividend, 0);
    nir_def* signs_differ = nir_ixor(b, negative_dividend, nir_ilt_imm(b, divisor, 0));
    const Division division = divide_unsigned(b, nir_iabs(b, dividend), nir_iabs(b, divisor));
    if (op == nir_op_idiv)
        return negate_if(b, signs_differ, division.quotient);
    nir_def* remainder = negate_if(b, negative_dividend, division.remainder);
    if (op == nir_op_irem)
        return remainder;
    // A modulus has the divisor's sign.
    return nir_bcsel(b, nir_iand(b, signs_differ, nir_ine_imm(b, remainder, 0)),
                     nir_iadd(b, remainder, divisor), remainder);
}

bool lower_instruction(nir_builder* b, nir_alu_instr* alu, void*)
{
    if (alu->def.bit_size != 64 || !is_integer_division(*alu))
        return false;
    b->cursor = nir_before_instr(&alu->instr);
    b->exact = true;
    nir_def_replace(&alu->def,
                    lower(b, alu->op, nir_ssa_for_alu_src(b, alu, 0), nir_ssa_for_alu_src(b, alu, 1)));
    return true;
}

} // namespace

bool is_integer_division(const nir_alu_instr& alu)
{
    return alu.op == nir_op_idiv || alu.op == nir_op_udiv || alu.op == nir_op_irem || alu.op == nir_op_imod ||
           alu.op == nir_op_umod;
}

bool lower_wide_division(nir_shader* nir)
{
    return nir_shader_alu_pass(nir, lower_instruction, nir_metadata_control_flow, nullptr);
}

} // namespace mygpu::compiler

// SPDX-License-Identifier: MIT
// Selects arithmetic, one component at a time. Most operations have an instruction of their own.
#include <optional>
#include <string>

#include "compiler/mygpu/select/builder.h"

namespace mygpu::compiler {
namespace {

struct Equivalent {
    nir_op op;
    Opcode opcode;
};

constexpr Equivalent kOnWords[] = {
    {nir_op_fadd, Opcode::Fadd},
    {nir_op_fsub, Opcode::Fsub},
    {nir_op_fmul, Opcode::Fmul},
    {nir_op_fdiv, Opcode::Fdiv},
    {nir_op_ffma, Opcode::Ffma},
    {nir_op_fmin, Opcode::Fmin},
    {nir_op_fmax, Opcode::Fmax},
    {nir_op_fneg, Opcode::Fneg},
    {nir_op_fabs, Opcode::Fabs},
    {nir_op_fsat, Opcode::Fsat},
    {nir_op_ffloor, Opcode::Ffloor},
    {nir_op_fceil, Opcode::Fceil},
    {nir_op_ftrunc, Opcode::Ftrunc},
    {nir_op_fround_even, Opcode::Fround},
    {nir_op_fsqrt, Opcode::Fsqrt},
    {nir_op_frsq, Opcode::Frsq},
    {nir_op_fexp2, Opcode::Fexp2},
    {nir_op_flog2, Opcode::Flog2},
    {nir_op_fpow, Opcode::Fpow},
    {nir_op_fsin, Opcode::Fsin},
    {nir_op_fcos, Opcode::Fcos},
    {nir_op_flt, Opcode::Flt},
    {nir_op_fge, Opcode::Fge},
    {nir_op_feq, Opcode::Feq},
    {nir_op_fneu, Opcode::Fne},
    {nir_op_f2i32, Opcode::F2i},
    {nir_op_f2u32, Opcode::F2u},
    {nir_op_i2f32, Opcode::I2f},
    {nir_op_u2f32, Opcode::U2f},
    {nir_op_f2f64, Opcode::F2d},
    {nir_op_i2f64, Opcode::I2d},
    {nir_op_u2f64, Opcode::U2d},
    {nir_op_f2f16, Opcode::F2half},
    {nir_op_f2f16_rtne, Opcode::F2half},
    {nir_op_unpack_half_2x16_split_x, Opcode::Half2f},
    {nir_op_iadd, Opcode::Iadd},
    {nir_op_isub, Opcode::Isub},
    {nir_op_imul, Opcode::Imul},
    {nir_op_amul, Opcode::Imul},
    {nir_op_imul_high, Opcode::ImulHigh},
    {nir_op_umul_high, Opcode::UmulHigh},
    {nir_op_idiv, Opcode::Idiv},
    {nir_op_udiv, Opcode::Udiv},
    {nir_op_irem, Opcode::Irem},
    {nir_op_umod, Opcode::Urem},
    {nir_op_imin, Opcode::Imin},
    {nir_op_imax, Opcode::Imax},
    {nir_op_umin, Opcode::Umin},
    {nir_op_umax, Opcode::Umax},
    {nir_op_iabs, Opcode::Iabs},
    {nir_op_iand, Opcode::And},
    {nir_op_ior, Opcode::Or},
    {nir_op_ixor, Opcode::Xor},
    {nir_op_inot, Opcode::Not},
    {nir_op_ishl, Opcode::Shl},
    {nir_op_ishr, Opcode::Ishr},
    {nir_op_ushr, Opcode::Ushr},
    {nir_op_uclz, Opcode::Clz},
    {nir_op_bit_count, Opcode::Popcount},
    {nir_op_bitfield_reverse, Opcode::BitReverse},
    {nir_op_ilt, Opcode::Ilt},
    {nir_op_ige, Opcode::Ige},
    {nir_op_ult, Opcode::Ult},
    {nir_op_uge, Opcode::Uge},
    {nir_op_ieq, Opcode::Ieq},
    {nir_op_ine, Opcode::Ine},
};

constexpr Equivalent kOnDoubles[] = {
    {nir_op_fadd, Opcode::Dadd},
    {nir_op_fmul, Opcode::Dmul},
    {nir_op_fdiv, Opcode::Ddiv},
    {nir_op_ffma, Opcode::Dfma},
    {nir_op_fmin, Opcode::Dmin},
    {nir_op_fmax, Opcode::Dmax},
    {nir_op_fsqrt, Opcode::Dsqrt},
    {nir_op_ffloor, Opcode::Dfloor},
    {nir_op_fceil, Opcode::Dceil},
    {nir_op_ftrunc, Opcode::Dtrunc},
    {nir_op_fround_even, Opcode::Dround},
    {nir_op_flt, Opcode::Dlt},
    {nir_op_fge, Opcode::Dge},
    {nir_op_feq, Opcode::Deq},
    {nir_op_fneu, Opcode::Dne},
    {nir_op_f2i32, Opcode::D2i},
    {nir_op_f2u32, Opcode::D2u},
};

constexpr auto index_by_op(std::span<const Equivalent> equivalents)
{
    std::array<std::optional<Opcode>, nir_num_opcodes> table{};
    for (const Equivalent& equivalent : equivalents)
        table[equivalent.op] = equivalent.opcode;
    return table;
}

constexpr auto kWordOpcodes = index_by_op(kOnWords);
constexpr auto kDoubleOpcodes = index_by_op(kOnDoubles);

constexpr uint32_t kSignBit = 0x80000000;
constexpr uint32_t kDoubleOneHigh = 0x3ff00000;

/// Operations that only gather words: the result is the sources' words, in order.
bool select_gathering(Builder& b, const nir_alu_instr& alu)
{
    if (!nir_op_is_vec_or_mov(alu.op) && alu.op != nir_op_pack_64_2x32 && alu.op != nir_op_unpack_64_2x32)
        return false;
    unsigned next = 0;
    for (unsigned i = 0; i < nir_op_infos[alu.op].num_inputs; i++) {
        const nir_alu_src& source = alu.src[i];
        const unsigned words = words_per_component(*source.src.ssa);
        for (unsigned j = 0; j < nir_ssa_alu_instr_src_components(&alu, i) * words; j++)
            b.move(b.word(alu.def, next++),
                   b.word(source.src, source.swizzle[j / words] * words + j % words));
    }
    return true;
}

class Component {
public:
    Component(Builder& b, const nir_alu_instr& alu, unsigned index) : b_(b), alu_(alu), index_(index) {}

    bool select()
    {
        if (select_untyped())
            return true;
        switch (alu_.src[0].src.ssa->bit_size) {
        case 1:
        case 32:
            return select_equivalent(kWordOpcodes[alu_.op]) || select_on_words();
        case 64:
            return select_equivalent(kDoubleOpcodes[alu_.op]) || select_on_doubles();
        default:
            return alu_.op == nir_op_f2f32 && select_equivalent(Opcode::Half2f);
        }
    }

private:
    Operand result(unsigned word = 0)
    {
        return b_.word(alu_.def, index_ * words_per_component(alu_.def) + word);
    }

    Operand source(unsigned i, unsigned word = 0)
    {
        const nir_alu_src& source = alu_.src[i];
        return b_.word(source.src, source.swizzle[index_] * words_per_component(*source.src.ssa) + word);
    }

    bool emit(Opcode opcode, std::initializer_list<Operand> sources, unsigned word = 0)
    {
        b_.emit(opcode, result(word), sources);
        return true;
    }

    bool select_equivalent(std::optional<Opcode> opcode)
    {
        if (!opcode)
            return false;
        Instruction& instruction = b_.append(*opcode);
        for (unsigned word = 0; word < words_per_component(alu_.def); word++)
            instruction.destinations[word] = result(word);
        unsigned next = 0;
        for (unsigned i = 0; i < nir_op_infos[alu_.op].num_inputs; i++) {
            for (unsigned word = 0; word < words_per_component(*alu_.src[i].src.ssa); word++)
                instruction.sources[next++] = source(i, word);
        }
        return true;
    }

    bool select_untyped()
    {
        switch (alu_.op) {
        case nir_op_bcsel:
            for (unsigned word = 0; word < words_per_component(alu_.def); word++)
                emit(Opcode::Select, {source(0), source(1, word), source(2, word)}, word);
            return true;
        case nir_op_pack_64_2x32_split:
            return emit(Opcode::Mov, {source(0)}, 0) && emit(Opcode::Mov, {source(1)}, 1);
        case nir_op_unpack_64_2x32_split_x:
            return emit(Opcode::Mov, {source(0, 0)});
        case nir_op_unpack_64_2x32_split_y:
            return emit(Opcode::Mov, {source(0, 1)});
        default:
            return false;
        }
    }

    bool select_on_words()
    {
        const Operand a = source(0);
        switch (alu_.op) {
        case nir_op_b2b32:
            return emit(Opcode::Mov, {a});
        case nir_op_b2b1:
            return emit(Opcode::Ine, {a, literal(0)});
        case nir_op_b2i32:
            return emit(Opcode::Select, {a, literal(1), literal(0)});
        case nir_op_b2f32:
            return emit(Opcode::Select, {a, float_literal(1), literal(0)});
        case nir_op_b2f64:
            return emit(Opcode::Mov, {literal(0)}, 0) &&
                   emit(Opcode::Select, {a, literal(kDoubleOneHigh), literal(0)}, 1);
        case nir_op_ineg:
            return emit(Opcode::Isub, {literal(0), a});
        case nir_op_imod:
            return select_modulus(a, source(1));
        case nir_op_frcp:
            return emit(Opcode::Fdiv, {float_literal(1), a});
        case nir_op_flrp: {
            // a * (1 - t) + b * t, which is exact at both ends. The frontend's variants add these late.
            const Operand rest = b_.compute(Opcode::Fsub, {float_literal(1), source(2)});
            return emit(Opcode::Ffma, {source(1), source(2), b_.compute(Opcode::Fmul, {a, rest})});
        }
        case nir_op_fcsel:
            return emit(Opcode::Select, {b_.compute(Opcode::Fne, {a, literal(0)}), source(1), source(2)});
        case nir_op_unpack_half_2x16_split_y:
            return emit(Opcode::Half2f, {b_.compute(Opcode::Ushr, {a, literal(16)})});
        case nir_op_pack_half_2x16_split: {
            const Operand high =
                b_.compute(Opcode::Shl, {b_.compute(Opcode::F2half, {source(1)}), literal(16)});
            return emit(Opcode::Or, {b_.compute(Opcode::F2half, {a}), high});
        }
        default:
            return false;
        }
    }

    /// The remainder that has the divisor's sign.
    bool select_modulus(Operand dividend, Operand divisor)
    {
        const Operand remainder = b_.compute(Opcode::Irem, {dividend, divisor});
        const Operand signs_differ =
            b_.compute(Opcode::Ilt, {b_.compute(Opcode::Xor, {remainder, divisor}), literal(0)});
        const Operand wrong =
            b_.compute(Opcode::And, {signs_differ, b_.compute(Opcode::Ine, {remainder, literal(0)})});
        return emit(Opcode::Select, {wrong, b_.compute(Opcode::Iadd, {remainder, divisor}), remainder});
    }

    bool select_on_doubles()
    {
        const Operand low = source(0, 0);
        const Operand high = source(0, 1);
        switch (alu_.op) {
        case nir_op_fneg:
            return emit(Opcode::Mov, {low}, 0) && emit(Opcode::Xor, {high, literal(kSignBit)}, 1);
        case nir_op_fabs:
            return emit(Opcode::Mov, {low}, 0) && emit(Opcode::And, {high, literal(~kSignBit)}, 1);
        case nir_op_fsub:
            return emit_double(Opcode::Dadd, {low, high, source(1, 0),
                                              b_.compute(Opcode::Xor, {source(1, 1), literal(kSignBit)})});
        case nir_op_f2f32:
            return select_narrowing(low, high);
        case nir_op_fsat: {
            const auto [floored_low, floored_high] =
                compute_double(Opcode::Dmax, {low, high, literal(0), literal(0)});
            return emit_double(Opcode::Dmin,
                               {floored_low, floored_high, literal(0), literal(kDoubleOneHigh)});
        }
        case nir_op_frcp:
            return emit_double(Opcode::Ddiv, {literal(0), literal(kDoubleOneHigh), low, high});
        case nir_op_frsq: {
            const auto [root_low, root_high] = compute_double(Opcode::Dsqrt, {low, high});
            return emit_double(Opcode::Ddiv, {literal(0), literal(kDoubleOneHigh), root_low, root_high});
        }
        default:
            return false;
        }
    }

    /// d2f flushes all that is below the least normal float to zero, even the doubles that round up to it.
    bool select_narrowing(Operand low, Operand high)
    {
        constexpr uint32_t kLeastNormal = 0x00800000;
        constexpr uint64_t kFirstToRoundUp = 0x380fffff'e0000000; // the last has the same high word
        const Operand magnitude = b_.compute(Opcode::And, {high, literal(~kSignBit)});
        const Operand near = b_.compute(Opcode::Ieq, {magnitude, literal(kFirstToRoundUp >> 32)});
        const Operand reaches = b_.compute(Opcode::Uge, {low, literal(kFirstToRoundUp & UINT32_MAX)});
        const Operand lost = b_.compute(
            Opcode::Select, {b_.compute(Opcode::And, {near, reaches}), literal(kLeastNormal), literal(0)});
        return emit(Opcode::Or, {b_.compute(Opcode::D2f, {low, high}), lost});
    }

    std::array<Operand, 2> compute_double(Opcode opcode, std::initializer_list<Operand> sources)
    {
        const std::array<Operand, 2> halves = {b_.new_value(), b_.new_value()};
        b_.emit(opcode, halves[0], sources).destinations[1] = halves[1];
        return halves;
    }

    bool emit_double(Opcode opcode, std::initializer_list<Operand> sources)
    {
        b_.emit(opcode, result(0), sources).destinations[1] = result(1);
        return true;
    }

    Builder& b_;
    const nir_alu_instr& alu_;
    unsigned index_;
};

} // namespace

void select_alu(Builder& b, const nir_alu_instr& alu)
{
    if (select_gathering(b, alu))
        return;
    for (unsigned i = 0; i < alu.def.num_components; i++) {
        if (!Component(b, alu, i).select()) {
            throw CompileError(std::string("no instruction for ") + nir_op_infos[alu.op].name + " on " +
                               std::to_string(alu.src[0].src.ssa->bit_size) + " bits");
        }
    }
}

} // namespace mygpu::compiler

// SPDX-License-Identifier: MIT
// The device's compare-and-swap compares bits. A float's must take -0 for 0, and NaN for nothing at all.
//
//     old = swap(expected, value)    =>    bits = expected
//                                          loop: old = swap(bits, expected == expected ? value : bits)
//                                                if old has those bits, or is not equal to expected: break
//                                                bits = old
#include "compiler/mygpu/nir/lower.h"
#include "nir_builder.h"

namespace mygpu::compiler {
namespace {

bool lower(nir_builder* b, nir_intrinsic_instr* swap, void*)
{
    if (!nir_intrinsic_has_atomic_op(swap) || nir_intrinsic_atomic_op(swap) != nir_atomic_op_fcmpxchg)
        return false;
    const unsigned sources = nir_intrinsic_infos[swap->intrinsic].num_srcs;
    nir_def* expected = swap->src[sources - 2].ssa;
    b->cursor = nir_before_instr(&swap->instr);
    b->exact = true;
    nir_def* value = nir_bcsel(b, nir_feq(b, expected, expected), swap->src[sources - 1].ssa, expected);
    nir_variable* seen = nir_local_variable_create(b->impl, glsl_uint_type(), "seen");
    nir_store_var(b, seen, expected, 1);

    nir_loop* loop = nir_push_loop(b);
    nir_def* bits = nir_load_var(b, seen);
    nir_intrinsic_instr* attempt = nir_instr_as_intrinsic(nir_instr_clone(b->shader, &swap->instr));
    nir_intrinsic_set_atomic_op(attempt, nir_atomic_op_cmpxchg);
    attempt->src[sources - 2] = nir_src_for_ssa(bits);
    attempt->src[sources - 1] = nir_src_for_ssa(value);
    nir_builder_instr_insert(b, &attempt->instr);
    nir_store_var(b, seen, &attempt->def, 1);
    nir_break_if(b, nir_ior(b, nir_ieq(b, &attempt->def, bits), nir_fneu(b, &attempt->def, expected)));
    nir_pop_loop(b, loop);

    nir_def_replace(&swap->def, nir_load_var(b, seen));
    return true;
}

} // namespace

bool lower_float_swaps(nir_shader* nir)
{
    return nir_shader_intrinsics_pass(nir, lower, nir_metadata_none, nullptr);
}

} // namespace mygpu::compiler

// SPDX-License-Identifier: MIT
// Selects texture and image instructions.
#include <algorithm>
#include <utility>

#include "compiler/mygpu/select/builder.h"
#include "mygpu/isa/residency.h"

namespace mygpu::compiler {
namespace {

using isa::Target;

Target target_of(glsl_sampler_dim dim, bool is_array)
{
    switch (dim) {
    case GLSL_SAMPLER_DIM_BUF:
        return Target::Buffer;
    case GLSL_SAMPLER_DIM_1D:
        return is_array ? Target::Array1D : Target::Image1D;
    case GLSL_SAMPLER_DIM_3D:
        return Target::Image3D;
    case GLSL_SAMPLER_DIM_CUBE:
        return is_array ? Target::ArrayCube : Target::Cube;
    default:
        return is_array ? Target::Array2D : Target::Image2D;
    }
}

/// Every texture and image instruction starts with these.
Instruction start(Builder& b, Opcode opcode, const nir_def* result, unsigned first_result, Operand resource,
                  Target target, bool bindless)
{
    Instruction instruction{opcode, {}, {resource}, {modifier(target), bindless}};
    for (unsigned i = 0; result && i < result->num_components; i++)
        instruction.destinations[first_result + i] = b.word(*result, i);
    return instruction;
}

/// A sparse read's last result is its residency code, which an instruction of its own gives. Our code is
/// true if a texel is missing.
void append_sparse(Builder& b, Instruction read, const nir_def& result)
{
    Instruction query = read;
    query.opcode = isa::residency_of(read.opcode);
    query.destinations = {std::exchange(read.destinations[result.num_components - 1], {})};
    b.append(read.opcode) = read;
    b.append(query.opcode) = query;
}

class TextureSelector {
public:
    TextureSelector(Builder& b, const nir_tex_instr& tex) : b_(b), tex_(tex) {}

    void select()
    {
        switch (tex_.op) {
        case nir_texop_tex:
        case nir_texop_txb:
        case nir_texop_txl:
            sample();
            break;
        case nir_texop_txd:
            sample_gradient();
            break;
        case nir_texop_tg4:
            gather();
            break;
        case nir_texop_txf:
        case nir_texop_txf_ms:
            fetch();
            break;
        case nir_texop_lod:
            begin_sampling(Opcode::QueryLod);
            break;
        case nir_texop_txs:
            begin(Opcode::TextureSize);
            put(nir_tex_src_lod, isa::slots::texture_size::kLevel);
            break;
        case nir_texop_query_levels:
            begin(Opcode::TextureSize, isa::slots::texture_size::kLevels);
            break;
        case nir_texop_texture_samples:
            begin(Opcode::TextureSize, isa::slots::texture_size::kSamples);
            break;
        case nir_texop_samples_identical:
            instruction_ =
                make_instruction(Opcode::Mov, b_.word(tex_.def), {literal(0)}); // false means unknown
            break;
        default:
            throw CompileError("no instruction for this texture operation");
        }
        if (tex_.is_sparse)
            append_sparse(b_, instruction_, tex_.def);
        else
            b_.append(instruction_.opcode) = instruction_;
    }

private:
    const nir_src* find(nir_tex_src_type type) const
    {
        const int index = nir_tex_instr_src_index(&tex_, type);
        return index < 0 ? nullptr : &tex_.src[index].src;
    }

    /// Puts a source's components, if it is there, in consecutive slots.
    void put(nir_tex_src_type type, unsigned first_slot)
    {
        const nir_src* source = find(type);
        for (unsigned i = 0; source && i < source->ssa->num_components; i++)
            instruction_.sources[first_slot + i] = b_.word(*source, i);
    }

    Operand table_index(unsigned base, nir_tex_src_type offset_type)
    {
        const nir_src* offset = find(offset_type);
        return offset ? b_.add(*offset, base) : literal(base);
    }

    void begin(Opcode opcode, unsigned first_result = 0)
    {
        const nir_src* handle = find(nir_tex_src_texture_handle);
        const Operand texture =
            handle ? b_.word(*handle) : table_index(tex_.texture_index, nir_tex_src_texture_offset);
        instruction_ = start(b_, opcode, &tex_.def, first_result, texture,
                             target_of(tex_.sampler_dim, tex_.is_array), handle != nullptr);
    }

    /// The instructions that use a sampler have it and the coordinates in the same slots.
    void begin_sampling(Opcode opcode)
    {
        begin(opcode);
        if (!find(nir_tex_src_texture_handle))
            instruction_.sources[isa::slots::sample::kSampler] =
                table_index(tex_.sampler_index, nir_tex_src_sampler_offset);
        put(nir_tex_src_coord, isa::slots::sample::kX);
    }

    void sample()
    {
        namespace slots = isa::slots::sample;
        begin_sampling(Opcode::Sample);
        put(nir_tex_src_comparator, slots::kCompare);
        put(nir_tex_src_bias, slots::kBias);
        put(nir_tex_src_lod, slots::kLod);
        put(nir_tex_src_min_lod, slots::kMinLod);
        put(nir_tex_src_offset, slots::kOffsetX);
    }

    void sample_gradient()
    {
        namespace slots = isa::slots::sample_gradient;
        begin_sampling(Opcode::SampleGradient);
        put(nir_tex_src_comparator, slots::kCompare);
        put(nir_tex_src_min_lod, slots::kMinLod);
        put(nir_tex_src_offset, slots::kOffsetX);
        put(nir_tex_src_ddx, slots::kDxX);
        put(nir_tex_src_ddy, slots::kDyX);
    }

    void gather()
    {
        namespace slots = isa::slots::gather;
        begin_sampling(Opcode::Gather);
        put(nir_tex_src_comparator, slots::kCompare);
        put(nir_tex_src_offset, slots::kOffsetX);
        instruction_.modifiers[slots::kChannel] = modifier(tex_.component);
    }

    void fetch()
    {
        namespace slots = isa::slots::fetch;
        begin(Opcode::Fetch);
        put(nir_tex_src_coord, slots::kX);
        put(nir_tex_src_lod, slots::kLevel);
        put(nir_tex_src_ms_index, slots::kSample);
    }

    Builder& b_;
    const nir_tex_instr& tex_;
    Instruction instruction_;
};

class ImageSelector {
public:
    ImageSelector(Builder& b, const nir_intrinsic_instr& intrinsic, bool bindless)
        : b_(b), intrinsic_(intrinsic), bindless_(bindless)
    {
    }

    void load() { b_.append(Opcode::LoadImage) = begin_access(Opcode::LoadImage, &intrinsic_.def); }

    void load_sparse()
    {
        append_sparse(b_, begin_access(Opcode::LoadImage, &intrinsic_.def), intrinsic_.def);
    }

    void store()
    {
        Instruction instruction = begin_access(Opcode::StoreImage, nullptr);
        const nir_def& color = *intrinsic_.src[kData].ssa;
        for (unsigned i = 0; i < 4; i++)
            instruction.sources[isa::slots::store_image::kR + i] =
                i < color.num_components ? b_.word(color, i) : literal(0);
        b_.append(Opcode::StoreImage) = instruction;
    }

    void atomic()
    {
        namespace slots = isa::slots::atomic_image;
        Instruction instruction = begin_access(Opcode::AtomicImage, &intrinsic_.def);
        const isa::AtomicOp op = atomic_op_of(intrinsic_);
        const bool swaps = op == isa::AtomicOp::CompareExchange;
        instruction.modifiers[slots::kOp] = modifier(op);
        instruction.sources[slots::kValue] = b_.word(intrinsic_.src[kData + swaps]);
        if (swaps)
            instruction.sources[slots::kCompare] = b_.word(intrinsic_.src[kData]);
        b_.append(Opcode::AtomicImage) = instruction;
    }

    void query(unsigned first_result)
    {
        b_.append(Opcode::ImageSize) = begin(Opcode::ImageSize, &intrinsic_.def, first_result);
    }

private:
    static constexpr unsigned kImage = 0, kCoordinates = 1, kSample = 2, kData = 3; // NIR's sources

    Instruction begin(Opcode opcode, const nir_def* result, unsigned first_result)
    {
        const Target target =
            target_of(nir_intrinsic_image_dim(&intrinsic_), nir_intrinsic_image_array(&intrinsic_));
        return start(b_, opcode, result, first_result, b_.word(intrinsic_.src[kImage]), target, bindless_);
    }

    /// Loads, stores and atomics have the coordinates and the sample in the same slots.
    Instruction begin_access(Opcode opcode, const nir_def* result)
    {
        namespace slots = isa::slots::load_image;
        Instruction instruction = begin(opcode, result, 0);
        for (unsigned i = 0; i < nir_image_intrinsic_coord_components(&intrinsic_); i++)
            instruction.sources[slots::kX + i] = b_.word(intrinsic_.src[kCoordinates], i);
        if (nir_intrinsic_image_dim(&intrinsic_) == GLSL_SAMPLER_DIM_MS)
            instruction.sources[slots::kSample] = b_.word(intrinsic_.src[kSample]);
        return instruction;
    }

    Builder& b_;
    const nir_intrinsic_instr& intrinsic_;
    bool bindless_;
};

} // namespace

void select_texture(Builder& b, const nir_tex_instr& tex)
{
    TextureSelector(b, tex).select();
}

bool select_image_access(Builder& b, const nir_intrinsic_instr& intrinsic)
{
    ImageSelector bound(b, intrinsic, false);
    ImageSelector bindless(b, intrinsic, true);
    switch (intrinsic.intrinsic) {
    case nir_intrinsic_image_load:
        bound.load();
        return true;
    case nir_intrinsic_bindless_image_load:
        bindless.load();
        return true;
    case nir_intrinsic_image_sparse_load:
        bound.load_sparse();
        return true;
    case nir_intrinsic_bindless_image_sparse_load:
        bindless.load_sparse();
        return true;
    case nir_intrinsic_is_sparse_texels_resident:
        b.emit(Opcode::Ieq, b.word(intrinsic.def), {b.word(intrinsic.src[0]), literal(0)});
        return true;
    case nir_intrinsic_sparse_residency_code_and:
        b.emit(Opcode::Or, b.word(intrinsic.def), {b.word(intrinsic.src[0]), b.word(intrinsic.src[1])});
        return true;
    case nir_intrinsic_image_store:
        bound.store();
        return true;
    case nir_intrinsic_bindless_image_store:
        bindless.store();
        return true;
    case nir_intrinsic_image_atomic:
    case nir_intrinsic_image_atomic_swap:
        bound.atomic();
        return true;
    case nir_intrinsic_bindless_image_atomic:
    case nir_intrinsic_bindless_image_atomic_swap:
        bindless.atomic();
        return true;
    case nir_intrinsic_image_size:
        bound.query(isa::slots::image_size::kX);
        return true;
    case nir_intrinsic_bindless_image_size:
        bindless.query(isa::slots::image_size::kX);
        return true;
    case nir_intrinsic_image_samples:
        bound.query(isa::slots::image_size::kSamples);
        return true;
    case nir_intrinsic_bindless_image_samples:
        bindless.query(isa::slots::image_size::kSamples);
        return true;
    default:
        return false;
    }
}

} // namespace mygpu::compiler

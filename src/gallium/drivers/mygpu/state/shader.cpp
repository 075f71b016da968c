// SPDX-License-Identifier: MIT
// Shaders: compiled and uploaded once, when they are created or soon after.
#include "gallium/drivers/mygpu/state/shader.h"

#include <cstdio>
#include <cstring>
#include <string_view>
#include <utility>

#include "compiler/nir/nir.h"
#include "nir/tgsi_to_nir.h"
#include "util/ralloc.h"

#include "gallium/drivers/mygpu/shader_cache.h"
#include "gallium/drivers/mygpu/state/emit.h"
#include "mygpu/debug/flags.h"

namespace mygpu::driver {
namespace {

/// In the form that shader-db reads, from debug messages or from stderr.
void report_statistics(pipe_context& context, gl_shader_stage stage, const compiler::Binary& binary)
{
    const bool print = debug::enabled(debug::Flag::ShaderDb);
    if (!print && context.debug.debug_message == nullptr)
        return;
    std::array<char, 160> text;
    std::snprintf(
        text.data(), text.size(), "%s shader: %u inst, %zu bytes, %u registers, %u loops, %u:%u spills:fills",
        _mesa_shader_stage_to_abbrev(stage), binary.instructions, binary.code.size() * sizeof(uint32_t),
        binary.registers, binary.loops, binary.spills, binary.fills);
    util_debug_message(&context.debug, SHADER_INFO, "%s", text.data());
    if (print)
        std::fprintf(stderr, "SHADER-DB: %s\n", text.data());
}

void note_resource_use(nir_instr* instruction, spec::Stage stage, ResourceUse& use)
{
    if (instruction->type == nir_instr_type_tex) {
        const bool bindless =
            nir_tex_instr_src_index(nir_instr_as_tex(instruction), nir_tex_src_texture_handle) >= 0;
        use.image_tables |= 1U << (bindless ? kHeapTable : texture_table(stage));
    } else if (instruction->type == nir_instr_type_intrinsic) {
        const nir_intrinsic_instr* intrinsic = nir_instr_as_intrinsic(instruction);
        use.writes_memory |= nir_intrinsic_writes_external_memory(intrinsic);
        const bool bindless =
            std::string_view(nir_intrinsic_infos[intrinsic->intrinsic].name).starts_with("bindless");
        if (nir_intrinsic_has_image_dim(intrinsic))
            use.image_tables |= 1U << (bindless ? kHeapTable : image_table(stage));
    }
}

ResourceUse find_resource_use(nir_shader& nir)
{
    ResourceUse use;
    nir_foreach_function_impl(function, &nir)
    {
        nir_foreach_block(block, function) {
            nir_foreach_instr(instruction, block)
                note_resource_use(instruction, static_cast<spec::Stage>(nir.info.stage), use);
        }
    }
    return use;
}

bool tells_draws_apart(const shader_info& info)
{
    for (const gl_system_value value :
         {SYSTEM_VALUE_DRAW_ID, SYSTEM_VALUE_FIRST_VERTEX, SYSTEM_VALUE_BASE_VERTEX,
          SYSTEM_VALUE_IS_INDEXED_DRAW, SYSTEM_VALUE_VERTEX_ID_ZERO_BASE, SYSTEM_VALUE_PRIMITIVE_ID}) {
        if (BITSET_TEST(info.system_values_read, value))
            return true;
    }
    return info.stage != MESA_SHADER_VERTEX && (info.inputs_read & VARYING_BIT_PRIMITIVE_ID) != 0;
}

/// Gives a shader its code. Nothing, with the reason in `error`, if it does not compile.
std::optional<compiler::Binary> compile(const Screen& screen, nir_shader* nir, Shader& shader,
                                        std::string& error)
{
    std::optional<compiler::Binary> binary = compile_with_cache(screen.shader_cache(), nir, error);
    if (!binary) {
        std::fprintf(stderr, "mygpu: a shader does not compile: %s\n", error.c_str());
        return std::nullopt;
    }
    shader.storage = upload_binary(screen.winsys(), *binary);
    shader.feedback_stride_B = binary->descriptor.feedback_stride_B;
    return binary;
}

/// A shader that could be too large for the device must fail its link, and statistics go to the calling
/// thread's context.
bool can_compile_later(const pipe_context& context, nir_shader& nir)
{
    constexpr uint32_t kMostValues = 1 << 14;
    if (!screen_of(context.screen).compile_queue().is_on() || context.debug.debug_message != nullptr ||
        debug::enabled(debug::Flag::ShaderDb) || debug::enabled(debug::Flag::Shaders))
        return false;
    nir_function_impl* const main = nir_shader_get_entrypoint(&nir);
    nir_index_ssa_defs(main);
    // Arrays can pass a limit in few instructions.
    bool has_arrays = !exec_list_is_empty(&main->locals) || nir.scratch_size != 0 ||
                      nir.constant_data_size > spec::kMaxConstants_B / 2;
    nir_foreach_variable_with_modes(variable, &nir, nir_var_shader_temp) has_arrays = true;
    nir_index_blocks(main);
    return main->ssa_alloc < kMostValues && main->num_blocks < 2 * spec::kMaxNesting && !has_arrays;
}

/// Null, with the reason in `error`, if the shader does not compile.
Shader* create_shader(pipe_context* context, pipe_shader_ir kind, const void* program, std::string& error)
try {
    const Screen& screen = screen_of(context->screen);
    const std::shared_ptr<nir_shader> nir(kind == PIPE_SHADER_IR_TGSI
                                              ? tgsi_to_nir(program, context->screen, false)
                                              : static_cast<nir_shader*>(const_cast<void*>(program)),
                                          ralloc_free);
    auto shader = std::make_unique<Shader>();
    if (nir->info.stage == MESA_SHADER_FRAGMENT &&
        (nir->info.fs.uses_fbfetch_output || nir->info.outputs_read != 0))
        shader->fetched_attachments = kColorMask | kDepthMask | kStencilMask;
    shader->resources = find_resource_use(*nir);
    shader->outputs_written = nir->info.outputs_written;
    shader->tells_draws_apart = tells_draws_apart(nir->info);

    if (can_compile_later(*context, *nir)) {
        shader->compiling = screen.compile_queue().add([&screen, nir, &result = *shader] {
            try {
                std::string ignored;
                compile(screen, nir.get(), result, ignored);
            } catch (const std::exception&) {
                result.storage = nullptr; // binding it raises GL_OUT_OF_MEMORY
            }
        });
        return shader.release();
    }
    const std::optional<compiler::Binary> binary = compile(screen, nir.get(), *shader, error);
    if (!binary)
        return nullptr;
    report_statistics(*context, nir->info.stage, *binary);
    return shader.release();
} catch (const std::bad_alloc&) {
    raise_out_of_memory();
    error = "out of memory";
    return nullptr;
}

void* create_graphics_shader(pipe_context* context, const pipe_shader_state* source)
{
    std::string error;
    const void* program =
        source->type == PIPE_SHADER_IR_TGSI ? static_cast<const void*>(source->tokens) : source->ir.nir;
    Shader* shader = create_shader(context, source->type, program, error);
    // Helpers that build TGSI leave report_compile_error unset.
    if (shader == nullptr && source->type == PIPE_SHADER_IR_NIR && source->report_compile_error)
        const_cast<pipe_shader_state*>(source)->error_message = strdup(error.c_str());
    return shader;
}

void* create_compute_shader(pipe_context* context, const pipe_compute_state* source)
{
    std::string error;
    Shader* shader = create_shader(context, source->ir_type, source->prog, error);
    // Mesa lets no driver fail the link of a compute shader.
    if (shader == nullptr)
        raise_out_of_memory();
    return shader;
}

ResourceUse resource_use(const Shader* shader)
{
    return shader != nullptr ? shader->resources : ResourceUse{};
}

template <pipe_shader_type Stage>
void bind_shader(pipe_context* context, void* shader)
{
    if (const auto* wanted = static_cast<const Shader*>(shader); wanted != nullptr && wanted->compiling) {
        screen_of(context->screen).compile_queue().finish(*wanted->compiling);
        if (!wanted->storage) {
            raise_out_of_memory();
            shader = nullptr;
        }
    }
    BoundState& state = state_of(context);
    [[maybe_unused]] const Shader* before =
        std::exchange(state.stages[Stage].shader, static_cast<Shader*>(shader));
    if (context_of(context).batches.labels.forget_objects())
        state.mark(Dirty::Labels);
    if constexpr (Stage != PIPE_SHADER_COMPUTE) {
        state.mark(Stage, StageDirty::Shader);
        state.resource_use = {};
        for (uint32_t stage = PIPE_SHADER_VERTEX; stage <= PIPE_SHADER_FRAGMENT; stage++) {
            const ResourceUse use = resource_use(state.stages[stage].shader);
            state.resource_use.image_tables |= use.image_tables;
            state.resource_use.writes_memory |= use.writes_memory;
        }
        // What is still bound changes its role, and must be declared again.
        if (resource_use(before).writes_memory != resource_use(state.stages[Stage].shader).writes_memory)
            state.mark_bindings();
        state.live_stages &= ~dirty_bits_of_stage(Stage);
        state.live_stages |=
            shader != nullptr ? dirty_bits_of_stage(Stage) : dirty_bit(Stage, StageDirty::Shader);
    }
}

template <pipe_shader_type Stage>
void delete_shader(pipe_context* context, void* shader)
{
    if (state_of(context).stages[Stage].shader == shader)
        bind_shader<Stage>(context, nullptr);
    const std::unique_ptr<Shader> deleted(static_cast<Shader*>(shader));
    if (deleted && deleted->compiling)
        screen_of(context->screen).compile_queue().drop(*deleted->compiling);
}

} // namespace

StorageRef upload_binary(winsys::Winsys& winsys, const compiler::Binary& binary)
{
    std::vector<spec::Packed<spec::FeedbackOutput>> feedback;
    for (const spec::FeedbackOutput& output : binary.feedback)
        feedback.push_back(spec::pack(output));
    const std::array parts = {std::as_bytes(std::span(binary.code)),
                              std::as_bytes(std::span(binary.constants)), std::as_bytes(std::span(feedback))};

    const auto padded = [](size_t size_B) { return (size_B + 63) & ~size_t{63}; };
    size_t size_B = padded(spec::Shader::kSize_B);
    for (const auto& part : parts)
        size_B += padded(part.size());
    StorageRef storage = create_storage(winsys, size_B);
    const winsys::Buffer& buffer = *storage->buffer;

    size_t offset_B = padded(spec::Shader::kSize_B);
    const auto append = [&](std::span<const std::byte> part) -> uint64_t {
        if (part.empty())
            return 0;
        std::memcpy(buffer.bytes().data() + offset_B, part.data(), part.size());
        return buffer.address() + std::exchange(offset_B, offset_B + padded(part.size()));
    };
    spec::Shader descriptor = binary.descriptor;
    descriptor.code = append(parts[0]);
    descriptor.constants = append(parts[1]);
    descriptor.feedback = append(parts[2]);
    std::memcpy(buffer.bytes().data(), spec::pack(descriptor).data(), spec::Shader::kSize_B);
    return storage;
}

compiler::Binary uploaded_binary(const Shader& shader)
{
    const Storage& storage = *shader.storage;
    compiler::Binary binary;
    binary.descriptor = spec::unpack<spec::Shader>(storage.bytes()).value();
    const auto read = [&](auto& part, uint64_t address, size_t size_B) {
        part.resize(size_B / sizeof(part[0]));
        if (size_B != 0)
            std::memcpy(part.data(), storage.bytes() + (address - storage.buffer->address()), size_B);
    };
    read(binary.code, binary.descriptor.code, binary.descriptor.code_size_B);
    read(binary.constants, binary.descriptor.constants, binary.descriptor.constants_size_B);
    return binary;
}

uint32_t last_vertex_stage(const BoundState& state)
{
    for (const uint32_t stage : {PIPE_SHADER_GEOMETRY, PIPE_SHADER_TESS_EVAL}) {
        if (state.stages[stage].shader != nullptr)
            return stage;
    }
    return PIPE_SHADER_VERTEX;
}

void emit_shader(const StageBindings& bindings, spec::Stage stage, Batch& batch)
{
    spec::SetShader packet{.stage = stage};
    if (bindings.shader != nullptr) {
        batch.use(bindings.shader->storage, Access::Read);
        packet.shader = bindings.shader->storage->buffer->address();
    }
    batch.emit(packet);
}

void init_shader_functions(Screen& screen)
{
    screen.set_max_shader_compiler_threads = [](pipe_screen* pipe, unsigned count) {
        screen_of(pipe).compile_queue().set_max_threads(count);
    };
    screen.is_parallel_shader_compilation_finished = [](pipe_screen* pipe, void* shader, pipe_shader_type) {
        CompileQueue& queue = screen_of(pipe).compile_queue();
        queue.notice_interest();
        const std::shared_ptr<CompileQueue::Ticket>& compiling = static_cast<Shader*>(shader)->compiling;
        return !compiling || queue.poll(*compiling);
    };
}

void init_shader_functions(Context& context)
{
    context.create_vs_state = context.create_tcs_state = context.create_tes_state = context.create_gs_state =
        context.create_fs_state = guarded<create_graphics_shader, UsesBatches::No>;
    context.create_compute_state = guarded<create_compute_shader, UsesBatches::No>;

    context.bind_vs_state = bind_shader<PIPE_SHADER_VERTEX>;
    context.bind_tcs_state = bind_shader<PIPE_SHADER_TESS_CTRL>;
    context.bind_tes_state = bind_shader<PIPE_SHADER_TESS_EVAL>;
    context.bind_gs_state = bind_shader<PIPE_SHADER_GEOMETRY>;
    context.bind_fs_state = bind_shader<PIPE_SHADER_FRAGMENT>;
    context.bind_compute_state = bind_shader<PIPE_SHADER_COMPUTE>;

    context.delete_vs_state = delete_shader<PIPE_SHADER_VERTEX>;
    context.delete_tcs_state = delete_shader<PIPE_SHADER_TESS_CTRL>;
    context.delete_tes_state = delete_shader<PIPE_SHADER_TESS_EVAL>;
    context.delete_gs_state = delete_shader<PIPE_SHADER_GEOMETRY>;
    context.delete_fs_state = delete_shader<PIPE_SHADER_FRAGMENT>;
    context.delete_compute_state = delete_shader<PIPE_SHADER_COMPUTE>;
}

} // namespace mygpu::driver

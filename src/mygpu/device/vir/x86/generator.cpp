// SPDX-License-Identifier: MIT
// The generator's passes in order, and the routine that they make.
#include "mygpu/device/vir/x86/generator.h"

#include <bit>
#include <cstdio>

#include "mygpu/debug/flags.h"
#include "mygpu/device/vir/x86/code_memory.h"
#include "mygpu/device/vir/x86/halves.h"
#include "mygpu/device/vir/x86/machine.h"
#include "mygpu/device/vir/x86/schedule.h"

namespace mygpu::device::vir::x86 {
namespace {

class NativeRoutine final : public Routine {
public:
    NativeRoutine(CodeMemory memory, const Encoding& encoding, uint32_t spills_B, uint32_t locals_B)
        : memory_(std::move(memory)), run_(std::bit_cast<Entry>(memory_.address() + encoding.run_offset_B)),
          resume_(std::bit_cast<Entry>(memory_.address() + encoding.resume_offset_B)), spills_B_(spills_B),
          locals_B_(locals_B)
    {
    }

    [[nodiscard]] size_t frame_size_B() const override { return size_t{spills_B_} + locals_B_; }
    Outcome run(const void* argument, std::byte* frame) const override
    {
        return run_(argument, frame + spills_B_);
    }
    Outcome resume(std::byte* frame) const override { return resume_(nullptr, frame + spills_B_); }

private:
    using Entry = Outcome (*)(const void* argument, std::byte* locals);

    CodeMemory memory_;
    Entry run_;
    Entry resume_;
    uint32_t spills_B_;
    uint32_t locals_B_;
};

} // namespace

std::unique_ptr<Routine> make_native_routine(const Program& source, VectorPath path, const char* name)
{
    if (CodeMemory::is_denied())
        return nullptr;
    const bool is_wide = path == VectorPath::Avx512;
    Selection selection = select_instructions(is_wide ? source : split_into_halves(source), is_wide);
    if (is_wide)
        schedule(selection);
    Machine machine(selection, is_wide);
    emit_routine(machine);
    const FrameLayout frame = machine.allocator.finish();

    const bool prints = debug::enabled(debug::Flag::Vir);
    const Encoding encoding = machine.code.encode(frame, prints);
    if (prints)
        std::fprintf(stderr, "machine code of %s (%zu bytes):\n%s\n", name, encoding.bytes.size(),
                     encoding.text.c_str());
    std::optional<CodeMemory> memory = CodeMemory::create(encoding.bytes, name);
    if (!memory)
        return nullptr;
    return std::make_unique<NativeRoutine>(std::move(*memory), encoding, frame.size_B, source.locals_B);
}

} // namespace mygpu::device::vir::x86

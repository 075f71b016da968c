// SPDX-License-Identifier: MIT
// A routine that is machine code.
#include "mygpu/device/vir/native/routine.h"

#include <bit>
#include <cstdio>

#include "mygpu/debug/flags.h"
#include "mygpu/device/vir/native/code_memory.h"

namespace mygpu::device::vir::native {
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
        return enter(run_, argument, frame);
    }
    Outcome resume(std::byte* frame) const override { return enter(resume_, nullptr, frame); }

private:
    Outcome enter(Entry entry, const void* argument, std::byte* frame) const
    {
        memory_.prepare_thread();
        return entry(argument, frame + spills_B_, frame, memory_.address());
    }

    CodeMemory memory_;
    Entry run_;
    Entry resume_;
    uint32_t spills_B_;
    uint32_t locals_B_;
};

} // namespace

bool prints_code()
{
    return debug::enabled(debug::Flag::Vir);
}

std::unique_ptr<Routine> load_routine(const Encoding& encoding, uint32_t spills_B, uint32_t locals_B,
                                      const char* name)
{
    if (prints_code())
        std::fprintf(stderr, "machine code of %s (%zu bytes):\n%s\n", name, encoding.bytes.size(),
                     encoding.text.c_str());
    std::optional<CodeMemory> memory = CodeMemory::create(encoding.bytes, name);
    if (!memory)
        return nullptr;
    return std::make_unique<NativeRoutine>(std::move(*memory), encoding, spills_B, locals_B);
}

} // namespace mygpu::device::vir::native

// SPDX-License-Identifier: MIT
// MESA_DEBUG=cs and sync.
#include "gallium/winsys/mygpu/inspector.h"

#include "mygpu/debug/flags.h"

namespace mygpu::winsys {

using debug::enabled;
using debug::Flag;

std::shared_ptr<Inspector> Inspector::from_environment()
{
    return enabled(Flag::Cs) || enabled(Flag::Sync) ? std::make_shared<Inspector>() : nullptr;
}

Inspector::Inspector() : text_(stderr), decoder_(text_, {.addresses = enabled(Flag::Addresses)}) {}

void Inspector::watch(Allocator& allocator, const Submission& submission, const Submit& submit)
{
    const std::lock_guard lock(mutex_);
    if (enabled(Flag::Cs)) {
        const decode::Memory memory = allocator.snapshot();
        decoder_.decode(memory, submission.stream_address, position_);
        position_.advance(memory, submission.stream_address);
    }
    submit(enabled(Flag::Sync));
}

} // namespace mygpu::winsys

// SPDX-License-Identifier: MIT
// MESA_DEBUG=cs and sync, and MYGPU_CAPTURE.
#include "gallium/winsys/mygpu/inspector.h"

#include "mygpu/debug/flags.h"

namespace mygpu::winsys {

using debug::enabled;
using debug::Flag;

std::shared_ptr<Inspector> Inspector::from_environment()
{
    auto capture = capture::Session::from_environment();
    if (!capture && !enabled(Flag::Cs) && !enabled(Flag::Sync))
        return nullptr;
    return std::make_shared<Inspector>(std::move(capture));
}

Inspector::Inspector(std::unique_ptr<capture::Session> capture)
    : text_(stderr), decoder_(text_, {.addresses = enabled(Flag::Addresses)}), capture_(std::move(capture))
{
}

bool Inspector::shows_streams() const
{
    return capture_ || enabled(Flag::Cs);
}

void Inspector::watch(Allocator& allocator, const Submission& submission, const Submit& submit)
{
    const std::lock_guard lock(mutex_);
    const decode::Memory memory = allocator.snapshot(submission.user_memory);
    const capture::JobRecord job{submission.stream_address, position_};
    position_.advance(memory, job.stream_address);
    if (enabled(Flag::Cs)) {
        std::vector<decode::PageBind> binds;
        for (const PageBind& bind : submission.binds)
            binds.push_back({bind.address, bind.size_B, bind.commit});
        decoder_.decode(memory, job.stream_address, job.position, binds);
    }
    if (!capture_) {
        submit(submission, enabled(Flag::Sync));
        return;
    }
    // Our own earlier jobs have ended, but another process's may still be writing what this one reads.
    for (const FenceRef& fence : submission.wait_for) {
        if (fence)
            fence->wait(kWaitForever);
    }
    for (const BufferRef& buffer : submission.shared_reads)
        buffer->wait_for_sharers(false, true);
    for (const BufferRef& buffer : submission.shared_writes)
        buffer->wait_for_sharers(true, true);
    std::vector<capture::AddressRange> written;
    for (const BufferRef& buffer : submission.writes)
        written.push_back({buffer->address(), buffer->bytes().size()});
    // A capture holds the memory that the stream starts from, so the binds go ahead as a job of their own.
    Submission stream = submission;
    stream.binds = {};
    if (!submission.binds.empty() && !submit({.binds = submission.binds}, true))
        return;
    capture_->before_job(memory, job, written);
    capture_->after_job(memory, job,
                        submit(stream, true).value_or(drm_mygpu_fault{DRM_MYGPU_FAULT_DEVICE_LOST}));
}

} // namespace mygpu::winsys

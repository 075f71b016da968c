// SPDX-License-Identifier: MIT
// Submits jobs.
#pragma once

#include <mutex>

#include "gallium/winsys/mygpu/allocator.h"
#include "gallium/winsys/mygpu/fence.h"
#include "gallium/winsys/mygpu/inspector.h"

namespace mygpu::winsys {

/// Its nth job signals point n of its timeline.
class SystemQueue final : public Queue {
public:
    /// Null on failure. `inspector` may be null.
    static std::unique_ptr<Queue> create(const std::shared_ptr<Transport>& transport,
                                         std::shared_ptr<Allocator> allocator,
                                         std::shared_ptr<Inspector> inspector);
    ~SystemQueue() override;

    FenceRef submit(const Submission& submission) override;
    ResetStatus reset_status() override;

private:
    FenceRef send(const Submission& submission);
    FenceRef add_job(const Submission& submission, std::span<const drm_mygpu_buffer_use> uses,
                     bool may_block);
    drm_mygpu_queue_status status();

    std::shared_ptr<Allocator> allocator_;
    std::shared_ptr<Inspector> inspector_;
    std::shared_ptr<Timeline> timeline_;
    uint32_t id_ = 0;

    std::mutex mutex_; ///< keeps points in the order of jobs
    uint64_t submitted_ = 0;
};

} // namespace mygpu::winsys

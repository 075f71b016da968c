// SPDX-License-Identifier: MIT
// Fences, as points on syncobjs.
#pragma once

#include <memory>

#include "gallium/winsys/mygpu/gem_object.h"
#include "gallium/winsys/mygpu/winsys.h"

namespace mygpu::winsys {

/// Owns a syncobj. A queue's timeline also has a page in which the system counts the points that have been
/// reached, so that polling is one load.
class Timeline {
public:
    /// Null on failure.
    static std::shared_ptr<Timeline> create(const std::shared_ptr<Transport>& transport, bool with_progress);

    explicit Timeline(std::shared_ptr<Transport> transport) : transport_(std::move(transport)) {}
    Timeline(const Timeline&) = delete;
    Timeline& operator=(const Timeline&) = delete;
    ~Timeline();

    [[nodiscard]] const std::shared_ptr<Transport>& transport() const { return transport_; }
    [[nodiscard]] uint32_t syncobj() const { return syncobj_; }
    [[nodiscard]] const GemObject* progress() const { return progress_.get(); }

private:
    std::shared_ptr<Transport> transport_;
    uint32_t syncobj_ = 0;
    std::unique_ptr<GemObject> progress_;
};

class TimelineFence final : public Fence {
public:
    /// Null on failure. The caller keeps `fd`.
    static FenceRef import_sync_file(const std::shared_ptr<Transport>& transport, int fd);

    TimelineFence(std::shared_ptr<Timeline> timeline, uint64_t point)
        : timeline_(std::move(timeline)), point_(point)
    {
    }

    bool wait(uint64_t timeout_ns) override;
    int export_sync_file() override;

    [[nodiscard]] const Timeline& timeline() const { return *timeline_; }
    [[nodiscard]] drm_mygpu_sync sync() const { return {.handle = timeline_->syncobj(), .point = point_}; }

private:
    std::shared_ptr<Timeline> timeline_;
    uint64_t point_;
};

} // namespace mygpu::winsys

// SPDX-License-Identifier: MIT
// A record of what each core did and when, for profilers.
#pragma once

#include <cstdint>
#include <mutex>
#include <vector>

namespace mygpu::device {

enum class TaskKind : uint8_t {
    Commands, ///< no task, but the command processor's reading of a job
    Geometry,
    Tiles,
    Shading, ///< of one costly tile
    Compute,
    Transfer,
    Loop, ///< any other loop that cores share
    JobEnd,
};

struct TimelineEvent {
    enum class Type : uint8_t {
        Part,   ///< a core ran one part of a task
        Launch, ///< a core made a task, and went on
        Fork,   ///< a core made a task, and stayed until it was done
        Wait,   ///< a core could not go on before a task was done
    };

    Type type{};
    TaskKind kind{};
    uint32_t core = 0;
    uint64_t task = 0; ///< numbered from 1
    uint64_t start_ns = 0, end_ns = 0;
    uint64_t traffic_B = 0; ///< of a part, as in Core
    // Of a task that is made.
    uint32_t width = 0;
    bool small = false;
    std::vector<uint64_t> after;
};

class Timeline {
public:
    /// On any thread. Drops the event if there is no memory for it.
    void add(TimelineEvent event) noexcept
    try {
        const std::lock_guard lock(mutex_);
        events_.push_back(std::move(event));
    } catch (const std::bad_alloc&) {
        return;
    }

    /// The events since the last call.
    std::vector<TimelineEvent> take()
    {
        const std::lock_guard lock(mutex_);
        return std::move(events_);
    }

private:
    std::mutex mutex_;
    std::vector<TimelineEvent> events_;
};

} // namespace mygpu::device

// SPDX-License-Identifier: MIT
// Shows what the device's cores did: as a trace for Perfetto, and as a chart for the report.
#pragma once

#include <set>
#include <span>
#include <string>

#include "mygpu/decode/decoder.h"
#include "mygpu/device/timeline.h"
#include "mygpu/tools/html.h"
#include "mygpu/tools/stream_index.h"

namespace mygpu::tools {

/// In the Trace Event format. docs/developer/cores.md describes the events.
class Trace {
public:
    /// The events of one submission.
    void add(const decode::Position& position, const StreamIndex& index,
             std::span<const device::TimelineEvent> events);
    [[nodiscard]] std::string finish() const;

private:
    std::string events_;
    std::set<uint32_t> cores_;
    uint64_t origin_ns_ = 0;
};

/// A row for each core. Empty if the events have no task but the job's end.
Html draw_timeline(std::span<const device::TimelineEvent> events);

} // namespace mygpu::tools

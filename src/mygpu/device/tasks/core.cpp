// SPDX-License-Identifier: MIT
#include "mygpu/device/tasks/core.h"

#include <algorithm>
#include <cassert>

#include "mygpu/device/device.h"

namespace mygpu::device {
namespace {

thread_local Core* current_core = nullptr;

bool is_clock(spec::Counter counter)
{
    return counter >= spec::Counter::GeometryTime && counter <= spec::Counter::TransferTime;
}

} // namespace

Core& Core::current()
{
    return *current_core;
}

void Core::make_current()
{
    current_core = this;
}

uint32_t Core::new_local_slot()
{
    static std::atomic<uint32_t> slots{0};
    const uint32_t slot = slots++;
    assert(slot < kLocals);
    return slot;
}

void Core::stop(Fault fault) const noexcept
{
    if (fault.packet_address == 0)
        fault.packet_address = packet_address;
    job.crew->stop(job.number, std::move(fault));
}

void Core::raise_stop() const
{
    throw job.crew->fault_of(job.number).value_or(Fault{FaultKind::Cancelled, "the job was stopped"});
}

uint64_t Core::watchdog(uint64_t is_first, uint64_t shader_address, uint64_t /*unused*/,
                        uint64_t /*unused*/) noexcept
{
    Core& core = current();
    const uint64_t now_ns = timestamp_ns();
    const uint64_t step_ns = now_ns - std::exchange(core.last_report_ns_, now_ns);
    const uint64_t timeout_ns = core.warp_timeout_ns_;
    // A long step is not the shader's doing: the process was suspended, or the thread kept waiting.
    core.warp_time_ns_ = is_first != 0 ? 0 : core.warp_time_ns_ + std::min(step_ns, timeout_ns / 16);
    if (core.warp_time_ns_ > timeout_ns)
        core.stop({.kind = FaultKind::Timeout, .what = "a warp overran", .shader_address = shader_address});
    return core.job.stopped() ? 1 : 0;
}

void Core::zero_counters(std::span<const CounterSink> sinks)
{
    for (const CounterSink& sink : sinks) {
        counters_[static_cast<size_t>(sink.counter)] = 0;
        if (is_clock(sink.counter))
            counting_start_ns_ = timestamp_ns();
    }
}

void Core::add_counters(std::span<const CounterSink> sinks, spec::Counter clock)
{
    for (const CounterSink& sink : sinks) {
        const uint64_t amount = sink.counter == clock ? timestamp_ns() - counting_start_ns_
                                                      : counters_[static_cast<size_t>(sink.counter)];
        if (amount != 0)
            std::atomic_ref(*sink.total).fetch_add(amount, std::memory_order_relaxed);
    }
}

} // namespace mygpu::device

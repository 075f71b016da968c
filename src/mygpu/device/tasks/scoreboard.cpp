// SPDX-License-Identifier: MIT
#include "mygpu/device/tasks/scoreboard.h"

#include <algorithm>

namespace mygpu::device {

void note_writes_to(std::span<const CounterSink> counters)
{
    for (const CounterSink& sink : counters)
        Watch::note(HostRange::of(std::as_bytes(std::span(sink.total, 1))), true);
}

Scoreboard::Scoreboard(Cores& cores) : cores_(cores), rehearsing_(cores.config().rehearse)
{
    // With these capacities, a job can be ended when there is no memory left.
    entries_.reserve(kMaxTasksAhead);
    spare_arenas_.reserve(kMaxTasksAhead + 1);
}

void Scoreboard::admit(HostRange range, bool writes)
{
    for (Entry& entry : entries_) {
        if (is_pending(entry) && entry.operation->accesses.conflicts_with(range, writes)) {
            cores_.wait(*entry.operation);
            entry.operation->accesses = {}; // for a rehearsal
            cores_.first().check();
        }
    }
}

void Scoreboard::launch(std::shared_ptr<Operation> operation)
{
    launch(std::move(operation), false);
    arena_in_use_ = true;
}

void Scoreboard::launch_last(std::shared_ptr<Operation> operation)
{
    launch(std::move(operation), true);
}

void Scoreboard::launch(std::shared_ptr<Operation> operation, bool after_all)
{
    retire();
    if (entries_.size() == kMaxTasksAhead)
        retire_oldest();

    std::array<Task*, kMaxTasksAhead> after{};
    size_t count = 0;
    operation->accesses.sort();
    for (const Entry& entry : entries_) {
        if (is_pending(entry) && (after_all || entry.operation->accesses.conflicts_with(operation->accesses)))
            after[count++] = entry.operation.get();
    }
    cores_.launch(*operation, std::span(after).first(count));
    entries_.push_back({std::move(operation)});
}

void Scoreboard::renew(Arena& arena)
{
    retire();
    if (arena_in_use_ && !entries_.empty()) {
        if (spare_arenas_.empty())
            spare_arenas_.push_back(std::make_unique<Arena>());
        entries_.back().arena = std::move(spare_arenas_.back());
        spare_arenas_.pop_back();
        entries_.back().arena->swap(arena);
    }
    arena_in_use_ = false;
    arena.reset(kArenaBudget_B);
}

void Scoreboard::wait_for_all()
{
    while (!entries_.empty())
        retire_oldest();
}

void Scoreboard::wait_until_within(size_t held_B)
{
    retire();
    size_t total_B = 0;
    for (const Entry& entry : entries_)
        total_B += entry.operation->held_B;
    while (total_B > held_B) {
        total_B -= entries_.front().operation->held_B;
        retire_oldest();
    }
}

void Scoreboard::retire()
{
    while (!entries_.empty() && !is_pending(entries_.front()))
        retire_oldest();
}

void Scoreboard::retire_oldest()
{
    Entry& oldest = entries_.front();
    if (is_pending(oldest))
        cores_.wait(*oldest.operation);
    if (oldest.arena) {
        oldest.arena->reset(spare_arenas_.empty() ? kArenaBudget_B : kArenaBudget_B / 16);
        spare_arenas_.push_back(std::move(oldest.arena));
    }
    entries_.erase(entries_.begin());
}

std::vector<std::shared_ptr<Operation>> Scoreboard::outstanding() const
{
    std::vector<std::shared_ptr<Operation>> operations;
    for (const Entry& entry : entries_)
        operations.push_back(entry.operation);
    return operations;
}

} // namespace mygpu::device

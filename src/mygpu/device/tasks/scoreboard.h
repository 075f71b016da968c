// SPDX-License-Identifier: MIT
// Lets the command processor run ahead, while packets seem to complete one by one.
//
// The command processor launches a pass's tiles, or a dispatch, and reads on. The scoreboard keeps those
// tasks with the memory that each touches. A new task waits for the earlier ones that it conflicts with, and
// so does the command processor before it touches memory itself. Take three passes:
//
//     1 draws a shadow map        2 draws a mirror's image        3 samples both
//
// The tiles of 1 and 2 run side by side, and so does the geometry of 3, which reads only vertices. Its tiles
// wait for both.
#pragma once

#include <memory>
#include <vector>

#include "mygpu/device/cores.h"
#include "mygpu/device/tasks/accesses.h"

namespace mygpu::device {

/// A task that the command processor does not wait for.
class Operation : public Task {
public:
    using Task::Task;

    AccessSet accesses;
    size_t held_B = 0; ///< the host memory that it keeps
};

/// Tells the thread's Watch that counters will be added to.
void note_writes_to(std::span<const CounterSink> counters);

/// Belongs to one command processor.
class Scoreboard final : public AccessGuard {
public:
    explicit Scoreboard(Cores& cores);

    void admit(HostRange range, bool writes) override;

    /// Starts a task once those that it conflicts with are done.
    void launch(std::shared_ptr<Operation> operation);
    /// Starts a task once all earlier ones are done.
    void launch_last(std::shared_ptr<Operation> operation);
    /// Gives the command processor an empty arena. The tasks launched so far keep what was in it.
    void renew(Arena& arena);

    void wait_for_all();
    /// Waits until the tasks hold no more than this.
    void wait_until_within(size_t held_B);
    /// Lets go of the tasks that are done.
    void retire();
    /// Those not yet retired, oldest first.
    [[nodiscard]] std::vector<std::shared_ptr<Operation>> outstanding() const;

    /// The memory that an arena may use before its draws must be finished.
    static constexpr size_t kArenaBudget_B = size_t{4} << 20;

private:
    struct Entry {
        std::shared_ptr<Operation> operation;
        std::unique_ptr<Arena> arena; ///< if this is the last task that points into one
    };

    void launch(std::shared_ptr<Operation> operation, bool after_all);
    void retire_oldest();
    /// A rehearsal runs each task at once, but must record the waits that a real run would have.
    [[nodiscard]] bool is_pending(const Entry& entry) const
    {
        return rehearsing_ || !entry.operation->done();
    }

    Cores& cores_;
    const bool rehearsing_;
    std::vector<Entry> entries_; ///< oldest first, and retired in that order
    std::vector<std::unique_ptr<Arena>> spare_arenas_;
    bool arena_in_use_ = false;
};

} // namespace mygpu::device

// SPDX-License-Identifier: MIT
// List scheduling against a rough model of a CPU core.
#include "mygpu/device/vir/native/schedule.h"

#include <algorithm>
#include <utility>

#include "mygpu/device/vir/ir/regions.h"

namespace mygpu::device::vir::native {
namespace {

constexpr Time kNever = UINT32_MAX;
/// How far ahead to look, in instructions.
constexpr uint32_t kWindow = 128;

class HostCodeScheduler {
public:
    HostCodeScheduler(Selection& selection, const CoreModel& core)
        : core_(core), program_(selection.program), is_deferred_(selection.is_deferred), regions_(program_),
          values_(program_.instructions.size())
    {
        for (uint32_t here = 0; here < program_.order.size(); ++here)
            for_each_operand(program_[program_.order[here]], [&](Id id) { values_[id].last_use = here; });
    }

    void run()
    {
        for (end_ = 0; end_ <= program_.order.size(); ++end_) {
            if (end_ < program_.order.size() && !is_barrier(program_[program_.order[end_]]))
                continue;
            if (end_ - begin_ > 2) {
                build_graph();
                reorder();
            }
            begin_ = end_ + 1;
        }
    }

private:
    struct Value {
        uint32_t last_use = 0;
        uint32_t waiting_users = 0; ///< in the current stretch
    };
    struct Node {
        Id id = 0;
        uint32_t waits_for = 0;
        Time operands_ready = 0;
        uint32_t first_arc = 0;
    };
    struct Arc {
        uint32_t to = 0;
        uint32_t next = 0;
    };

    static bool is_barrier(const Instruction& it)
    {
        return it.has(kControl | kOpaque) || it.op == Op::Call || it.op == Op::Yield;
    }

    /// Visits the values that an instruction needs in registers.
    template <typename Visit>
    void for_each_operand(const Instruction& it, const Visit& visit) const
    {
        program_.for_each_input(it, [&](Id id) {
            if (is_deferred_[id] == 0)
                visit(id);
            else if (!program_[id].is_constant())
                for_each_operand(program_[id], visit);
        });
    }

    /// Whether its register is free once this stretch has used it. A loop's invariants may stay in memory.
    [[nodiscard]] bool ends_here(Id id) const
    {
        return values_[id].last_use < end_ && regions_.position[id] >= loop_begin_;
    }

    [[nodiscard]] Pressure change_by(Id id) const;
    void add_arc(uint32_t from, uint32_t to);
    void build_graph();
    [[nodiscard]] uint32_t choose(uint32_t front, Time now) const;
    void reorder();

    CoreModel core_;
    Program& program_;
    const std::vector<uint8_t>& is_deferred_;

    Regions regions_;
    std::vector<Value> values_;

    // The current stretch of straight code. The vectors are indexed by position within it.
    uint32_t begin_ = 0;
    uint32_t end_ = 0;
    uint32_t loop_begin_ = 0;
    std::vector<Node> nodes_;
    std::vector<Arc> arcs_;
    std::vector<Time> ready_;        ///< kNever while it waits for another node, and once it is placed
    std::vector<Pressure> pressure_; ///< after each node, if the rest keep their order
};

/// How placing the instruction now would change the registers in use.
Pressure HostCodeScheduler::change_by(Id id) const
{
    Pressure change{};
    if (is_deferred_[id] != 0)
        return change;
    ++change[static_cast<size_t>(program_[id].type)];
    for_each_operand(program_[id], [&](Id operand) {
        if (values_[operand].waiting_users == 1 && ends_here(operand))
            --change[static_cast<size_t>(program_[operand].type)];
    });
    return change;
}

void HostCodeScheduler::add_arc(uint32_t from, uint32_t to)
{
    arcs_.push_back({to, nodes_[from].first_arc});
    nodes_[from].first_arc = static_cast<uint32_t>(arcs_.size() - 1);
    ++nodes_[to].waits_for;
}

void HostCodeScheduler::build_graph()
{
    const uint32_t count = end_ - begin_;
    loop_begin_ = regions_.list[regions_.around(begin_).loop].begin;
    nodes_.assign(count, {});
    arcs_.assign(1, {});
    ready_.assign(count, kNever);
    pressure_.assign(count, {});

    std::optional<uint32_t> last_store;
    std::vector<uint32_t> loads;
    for (uint32_t node = 0; node < count; ++node) {
        const Id id = nodes_[node].id = program_.order[begin_ + node];
        const Instruction& it = program_[id];
        program_.for_each_input(it, [&](Id input) {
            if (regions_.position[input] >= begin_ && !program_[input].is_constant())
                add_arc(regions_.position[input] - begin_, node);
        });
        if (!it.is_pure() && last_store)
            add_arc(*last_store, node);
        if (it.has(kEffect)) {
            std::for_each(loads.begin(), loads.end(), [&](uint32_t load) { add_arc(load, node); });
            loads.clear();
            last_store = node;
        } else if (!it.is_pure()) {
            loads.push_back(node);
        }
        ready_[node] = nodes_[node].waits_for == 0 ? 0 : kNever;

        // For now, the changes in pressure.
        if (is_deferred_[id] != 0)
            continue;
        pressure_[node][static_cast<size_t>(it.type)] += it.type != Type::None ? 1 : 0;
        for_each_operand(it, [&](Id operand) {
            if (values_[operand].waiting_users++ != 0 || regions_.position[operand] < loop_begin_)
                return;
            const auto file = static_cast<size_t>(program_[operand].type);
            pressure_[0][file] += regions_.position[operand] < begin_ ? 1 : 0;
            if (ends_here(operand))
                --pressure_[values_[operand].last_use - begin_][file];
        });
    }
    for (uint32_t node = 1; node < count; ++node) {
        for (size_t file = 0; file < core_.limits.size(); ++file)
            pressure_[node][file] += pressure_[node - 1][file];
    }
}

/// The first node that can start now and has room; failing that, the one that can start soonest.
uint32_t HostCodeScheduler::choose(uint32_t front, Time now) const
{
    const uint32_t stop = std::min(end_ - begin_, front + kWindow);
    uint32_t best = front;
    Pressure peak = pressure_[front];
    for (uint32_t node = front + 1; node < stop && ready_[best] > now; ++node) {
        if (ready_[node] < ready_[best]) {
            const auto file = static_cast<size_t>(program_[nodes_[node].id].type);
            if (peak[file] < core_.limits[file] || file == static_cast<size_t>(Type::None) ||
                change_by(nodes_[node].id)[file] <= 0)
                best = node;
        }
        for (size_t file = 0; file < peak.size(); ++file)
            peak[file] = std::max(peak[file], pressure_[node][file]);
    }
    return best;
}

void HostCodeScheduler::reorder()
{
    Time now = 0;
    uint32_t front = 0;
    for (uint32_t here = begin_; here < end_; ++here) {
        while (ready_[front] == kNever)
            ++front;
        const uint32_t chosen = choose(front, now);
        const Id id = program_.order[here] = nodes_[chosen].id;
        const Instruction& it = program_[id];

        const Pressure change = chosen != front ? change_by(id) : Pressure{};
        for (uint32_t node = front; node < chosen; ++node) {
            for (size_t file = 0; file < change.size(); ++file)
                pressure_[node][file] += change[file];
        }
        Time done = std::exchange(ready_[chosen], kNever);
        if (is_deferred_[id] == 0) {
            for_each_operand(it, [&](Id operand) { --values_[operand].waiting_users; });
            now = std::max(now, done) + core_.issue_time(it);
            done = now + core_.latency_in_cycles(it) * kCycle;
        }
        for (uint32_t arc = nodes_[chosen].first_arc; arc != 0; arc = arcs_[arc].next) {
            Node& user = nodes_[arcs_[arc].to];

            user.operands_ready = std::max(user.operands_ready, it.type == Type::None ? now : done);
            if (--user.waits_for == 0)
                ready_[arcs_[arc].to] = user.operands_ready;
        }
    }
}

} // namespace

void schedule(Selection& selection, const CoreModel& core)
{
    HostCodeScheduler(selection, core).run();
}

} // namespace mygpu::device::vir::native

// SPDX-License-Identifier: MIT
// Finds the runs of a program, and lists their steps.
#include "mygpu/device/vir/neon/order.h"

#include <algorithm>

#include "mygpu/device/vir/native/selection.h"

namespace mygpu::device::vir::neon {
namespace {

/// The registers that a run's own values may take. The rest are for constants and uniforms.
constexpr uint32_t kRoom = 26;
// These keep the time linear, and the recursion shallow.
constexpr size_t kMaxRun = 1024;
constexpr size_t kMaxAccesses = 96;

bool has_one_quad(const Instruction& it)
{
    return it.op == Op::LoadQuad || it.op == Op::StoreQuad;
}

/// Whether doing a run quad by quad could change the outcome of two ordered memory accesses.
bool would_clash(const Instruction& earlier, const Instruction& later)
{
    const uint32_t last_quad = has_one_quad(earlier)       ? earlier.variant
                               : is_done_by_quads(earlier) ? kQuads - 1
                                                           : 0;
    const uint32_t first_quad = has_one_quad(later) ? later.variant : 0;
    if (last_quad <= first_quad || !(earlier.has(kEffect) || later.has(kEffect)))
        return false;
    if (earlier.args[kBase] != later.args[kBase] || earlier.args[kIndex] != 0 || later.args[kIndex] != 0)
        return true;

    const auto is_whole = [](const Instruction& it) { return it.op == Op::Load || it.op == Op::Store; };
    const auto end_of = [&](const Instruction& it) {
        return it.immediate + int64_t{it.size_B} * (is_whole(it) ? kLanes : has_one_quad(it) ? 4 : 1);
    };
    // Each quad then meets only its own bytes.
    const bool coincide = is_whole(earlier) && is_whole(later) && earlier.immediate == later.immediate &&
                          earlier.size_B == later.size_B;
    return !coincide && earlier.immediate < end_of(later) && later.immediate < end_of(earlier);
}

class Planner {
public:
    explicit Planner(const Program& program)
        : program_(program), states_(program.instructions.size()), spans_(program.instructions.size())
    {
        steps_.reserve(kQuads * program.order.size());
    }

    std::vector<Step> run()
    {
        for (const Id id : program_.order)
            add(id);
        end_run();
        return std::move(steps_);
    }

private:
    enum class State : uint8_t {
        Placed,
        InRun,
        OnDemand, ///< serves all quads, and is placed just before the first step that needs it
        AfterRun, ///< needs the results of all quads
    };
    /// The first and the last instruction of the run that a value is live at.
    struct Span {
        uint32_t run = 0;
        uint32_t first = 0;
        uint32_t last = 0;
    };

    void add(Id id);
    /// Whether the instruction needs something that is complete only when the run has ended.
    [[nodiscard]] bool must_wait(const Instruction& it) const;
    uint32_t quads_at_a_time();
    void end_run();
    void place(Id id);

    const Program& program_;
    std::vector<State> states_;
    std::vector<Span> spans_;
    std::vector<Step> steps_;

    uint32_t run_number_ = 1;
    std::vector<Id> run_;
    std::vector<Id> others_;   ///< those that are OnDemand or AfterRun
    std::vector<Id> accesses_; ///< the run's ordered loads and stores
};

void Planner::add(Id id)
{
    const Instruction& it = program_[id];
    if (it.has(kControl | kOpaque) || it.op == Op::Call || it.op == Op::Yield) {
        end_run();
        steps_.push_back({id, 0});
        return;
    }
    if (run_.size() + others_.size() >= kMaxRun || accesses_.size() >= kMaxAccesses)
        end_run();
    if (it.is_pure() && (!is_done_by_quads(it) || native::stays_in_memory(it))) {
        states_[id] = must_wait(it) ? State::AfterRun : State::OnDemand;
        others_.push_back(id);
        return;
    }
    const auto clashes = [&](Id earlier) { return would_clash(program_[earlier], it); };
    if (must_wait(it) || (!it.is_pure() && std::ranges::any_of(accesses_, clashes)))
        end_run();
    if (!it.is_pure())
        accesses_.push_back(id);
    states_[id] = State::InRun;
    run_.push_back(id);
}

bool Planner::must_wait(const Instruction& it) const
{
    for (size_t i = 0; i < it.args.size(); ++i) {
        const Id arg = it.args[i];
        const bool is_table = i > 0 && (it.op == Op::Permute || it.op == Op::PermuteTwo);
        const bool needs_all_quads = is_done_by_quads(program_[arg]) && (is_table || !is_done_by_quads(it));
        if (states_[arg] == State::AfterRun || (states_[arg] == State::InRun && needs_all_quads))
            return true;
    }
    return false;
}

uint32_t Planner::quads_at_a_time()
{
    std::vector<Id> values;
    for (uint32_t here = 0; here < run_.size(); ++here) {
        const auto note = [&](Id id) {
            if (program_[id].type == Type::None || !is_done_by_quads(program_[id]))
                return;
            if (spans_[id].run != run_number_) {
                spans_[id] = {.run = run_number_, .first = here};
                values.push_back(id);
            }
            spans_[id].last = here;
        };
        program_.for_each_input(program_[run_[here]], note);
        note(run_[here]);
    }
    std::vector<int32_t> changes(run_.size());
    for (const Id id : values) {
        ++changes[spans_[id].first];
        --changes[spans_[id].last];
    }
    int32_t live = 0;
    int32_t peak = 1;
    for (const int32_t change : changes) {
        live += change;
        peak = std::max(peak, live);
    }
    const uint32_t fitting = kRoom / static_cast<uint32_t>(peak);
    return fitting >= kQuads ? kQuads : fitting >= 2 ? 2 : 1;
}

void Planner::end_run()
{
    const uint32_t width = run_.empty() ? kQuads : quads_at_a_time();
    for (uint32_t first = 0; first < kQuads; first += width) {
        for (const Id id : run_) {
            const Instruction& it = program_[id];
            for (uint32_t quad = first; quad < first + width && (quad == 0 || is_done_by_quads(it)); ++quad) {
                if (!has_one_quad(it) || it.variant == quad)
                    program_.for_each_input(it, [&](Id input) { place(input); });
                steps_.push_back({id, quad});
            }
        }
    }
    for (const Id id : run_)
        states_[id] = State::Placed;
    for (const Id id : others_)
        place(id);
    run_.clear();
    others_.clear();
    accesses_.clear();
    ++run_number_;
}

/// Adds the steps of a value that is not part of the run, unless it has them.
void Planner::place(Id id)
{
    if (states_[id] == State::Placed || states_[id] == State::InRun)
        return;
    states_[id] = State::Placed;
    program_.for_each_input(program_[id], [&](Id input) { place(input); });
    for (uint32_t quad = 0; quad < (is_done_by_quads(program_[id]) ? kQuads : 1); ++quad)
        steps_.push_back({id, quad});
}

} // namespace

bool is_done_by_quads(const Instruction& it)
{
    if (it.type == Type::None)
        return it.op == Op::Store || it.op == Op::StoreQuad || it.op == Op::Scatter;
    return it.type != Type::Scalar && !it.uniform;
}

std::vector<Step> order_steps(const Program& program)
{
    return Planner(program).run();
}

} // namespace mygpu::device::vir::neon

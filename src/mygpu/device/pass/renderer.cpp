// SPDX-License-Identifier: MIT
#include "mygpu/device/pass/renderer.h"

#include "mygpu/device/shader/program.h"

namespace mygpu::device::pass {

Renderer::Renderer(Cores& cores, Scoreboard& scoreboard, shader::Binder& binder)
    : cores_(cores), scoreboard_(scoreboard), builder_(front_end_, binder),
      stores_(raster::kernels_for(cores.config().path), cores.size()), budget_(cores.size()),
      geometry_(budget_, [this](uint64_t item) { draw_early(item); })
{
}

void Renderer::begin(const JobContext& job, const spec::Pass& pass)
{
    pass_ = {.job = &job};
    {
        const Watch::Scope for_tiles(Watch::deferring_to(pass_.attachment_accesses));
        pass_.attachments = std::make_shared<Attachments>(bind_attachments(job, pass));
        // This keeps the pass's rounds in order, even if it has no attachment in memory.
        Watch::note(HostRange::of(std::as_bytes(std::span(pass_.attachments.get(), 1))), true);
    }
    pass_.accesses = pass_.attachment_accesses;
    if (!job.tile_times_ns.empty()) {
        scoreboard_.wait_for_all();
        std::ranges::fill(job.tile_times_ns, 0);
    }
    take_store();
}

void Renderer::abandon()
{
    budget_.spend_all();
    cores_.wait(geometry_);
    geometry_.drop_items();
    geometry_launched_ = false;
    queue_.clear();
    pass_ = {};
}

void Renderer::note_counters(std::span<const CounterSink> counters)
{
    if (counters.empty() || std::exchange(pass_.noted_counters, counters.data()) == counters.data())
        return;
    note_writes_to(counters); // by the geometry
    const Watch::Scope for_tiles(Watch::deferring_to(pass_.accesses));
    note_writes_to(counters);
}

void Renderer::draw(State& state, const spec::Draw& packet, std::span<const CounterSink> counters)
{
    note_counters(counters);
    const raster::Draw& draw =
        builder_.build(*pass_.job, state, pass_.attachments->target, packet, counters, pass_.accesses);
    if (draw.geometry->chunks == 0)
        return;
    if (draw.fragment->shades)
        pass_.load.shader_cost = std::max(pass_.load.shader_cost, draw.fragment->program->usage.cost);
    queue(draw);
}

void Renderer::clear(const spec::Clear& packet)
{
    if (packet.attachment >= spec::kAttachments)
        raise_fault(FaultKind::BadPacket, "there is no such attachment");
    const raster::Target& target = pass_.attachments->target;
    Arena& arena = pass_.job->arena;
    if (target.has(packet.attachment) && !raster::box_of(packet.area).intersect(target.area).empty())
        queue(arena.make<raster::Draw>(&arena.make<spec::Clear>(packet)));
}

void Renderer::queue(const raster::Draw& draw)
{
    if (queue_.full())
        run_geometry();
    queue_.push(draw);
    if (cores_.size() > 1 && queue_.is_worth_starting() && geometry_.done() && join_geometry())
        start_geometry();
}

void Renderer::run_geometry()
{
    for (;;) {
        while (!join_geometry()) {
        }
        if (queue_.items() == 0)
            return;
        start_geometry();
    }
}

void Renderer::start_geometry()
{
    pass_.load.much_geometry |= queue_.is_worth_sharing();
    geometry_.take_draws(queue_);
    launch_geometry();
}

void Renderer::launch_geometry()
{
    if (budget_.spent())
        launch_tiles(Round::End::Partial, {});
    pass_.earlier = scoreboard_.outstanding();
    geometry_.prepare(*pass_.store, pass_.attachments->target.area, cores_.size());
    geometry_launched_ = true;
    cores_.launch(geometry_);
}

bool Renderer::join_geometry()
{
    if (!geometry_launched_)
        return true;
    cores_.wait(geometry_);
    geometry_launched_ = false;
    pass_.earlier.clear();
    cores_.first().check();
    pass_.store->write_feedback(cores_, UINT64_MAX);
    if (!geometry_.has_items_left())
        return true;
    launch_geometry();
    return false;
}

void Renderer::finish_round(Round::End end, std::span<const CounterSink> counters)
{
    note_counters(counters);
    run_geometry();
    launch_tiles(end, counters);
    pass_.noted_counters = nullptr;
    pass_.load = {};
    if (end == Round::End::Pass)
        pass_ = {};
    else
        pass_.accesses = pass_.attachment_accesses;
}

void Renderer::launch_tiles(Round::End end, std::span<const CounterSink> counters)
{
    const Round round = take_round(end);
    auto task = std::make_shared<TileTask>(
        TileWork{*pass_.job, *pass_.attachments, pass_.store->bins, round, counters}, pass_.load);
    task->accesses = end == Round::End::Pass ? std::move(pass_.accesses) : pass_.accesses;
    task->held_B = pass_.store->used_B();
    task->attachments = pass_.attachments;
    task->store = std::move(pass_.store);
    scoreboard_.launch(task);
    // The newest round may go on while the next is binned, however large it is. But with few cores, full bins
    // are drawn first: two sets would not stay in the caches, and all of each would cross from core to core.
    constexpr uint32_t kCoresToOverlapRounds = 8;
    const bool overlaps = cores_.size() >= kCoresToOverlapRounds || !budget_.spent();
    scoreboard_.wait_until_within(overlaps ? std::max(task->held_B, budget_.size_B()) : 0);
    cores_.first().check();
    if (task->done())
        task->store = nullptr;
    if (end != Round::End::Pass)
        take_store();
}

void Renderer::draw_early(uint64_t item)
{
    for (const std::shared_ptr<Operation>& earlier : pass_.earlier)
        cores_.wait_within_geometry(*earlier);
    pass_.store->write_feedback(cores_, item);
    const raster::Bins bins = pass_.store->bins.take_up_to(item);
    const Round round = take_round(Round::End::Partial);
    TileTask task({*pass_.job, *pass_.attachments, bins, round, {}}, {.much_geometry = true});
    cores_.fork(task);
}

Round Renderer::take_round(Round::End end)
{
    if (end != Round::End::Pass && pass_.next_round.first)
        pass_.attachments->spill_transients();
    pass_.next_round.end = end;
    return std::exchange(pass_.next_round, {.first = false, .follows_barrier = end == Round::End::Barrier});
}

void Renderer::take_store()
{
    scoreboard_.retire();
    pass_.store = stores_.take();
    pass_.store->begin(pass_.attachments->target);
    budget_.renew();
}

} // namespace mygpu::device::pass

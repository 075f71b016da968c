// SPDX-License-Identifier: MIT
// Turns a pass into tasks, on the command processor.
//
// Draws queue up. Whenever there are enough, and the geometry of those before them is done, the workers start
// on theirs. When the pass ends or the bins are full, the round's tiles are launched as a task that needs
// nothing more from here, and geometry goes on into other bins.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "mygpu/device/pass/draw_builder.h"
#include "mygpu/device/pass/geometry_task.h"
#include "mygpu/device/pass/tile_task.h"

namespace mygpu::device::pass {

class Renderer {
public:
    Renderer(Cores& cores, Scoreboard& scoreboard, shader::Binder& binder);

    void begin(const JobContext& job, const spec::Pass& pass);
    void draw(State& state, const spec::Draw& packet, std::span<const CounterSink> counters);
    void clear(const spec::Clear& packet);
    /// Returns when all queued draws are in the bins, or have gone from there to the tiles.
    void run_geometry();
    /// Launches the tiles of all that was queued, after which only tasks point into the job's arena.
    void finish_round(Round::End end, std::span<const CounterSink> counters);
    /// After a fault: forgets the pass, and returns when no core is at its geometry.
    void abandon();

private:
    /// What lasts from BeginPass to EndPass.
    struct Pass {
        const JobContext* job = nullptr;
        std::shared_ptr<Attachments> attachments;
        AccessSet attachment_accesses;
        /// Those of the tiles of all draws that are in the arena.
        AccessSet accesses;
        const CounterSink* noted_counters = nullptr;
        TileTask::Load load;
        Round next_round;
        std::shared_ptr<BinStore> store;
        /// The tasks that were outstanding when the geometry was launched.
        std::vector<std::shared_ptr<Operation>> earlier;
    };

    void note_counters(std::span<const CounterSink> counters);
    void queue(const raster::Draw& draw);
    void start_geometry();
    void launch_geometry();
    /// Waits for the geometry that was started. False if that stopped at the budget, and has been launched
    /// again.
    bool join_geometry();
    void launch_tiles(Round::End end, std::span<const CounterSink> counters);
    void draw_early(uint64_t item);
    /// Describes the next round, and takes it as drawn.
    Round take_round(Round::End end);
    void take_store();

    Cores& cores_;
    Scoreboard& scoreboard_;
    geometry::FrontEnd front_end_;
    DrawBuilder builder_;
    DrawQueue queue_;
    BinStorePool stores_;
    BinBudget budget_;
    GeometryTask geometry_;
    bool geometry_launched_ = false;
    Pass pass_;
};

} // namespace mygpu::device::pass

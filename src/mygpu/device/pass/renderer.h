// SPDX-License-Identifier: MIT
// Runs passes. Draws queue up; all cores then run their geometry into bins, and then draw the tiles.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "mygpu/device/pass/attachments.h"
#include "mygpu/device/pass/bin_budget.h"
#include "mygpu/device/pass/draw_builder.h"
#include "mygpu/device/pass/draw_queue.h"
#include "mygpu/device/pass/shares.h"
#include "mygpu/device/raster/bins.h"

namespace mygpu::device::pass {

struct TileWork;

class Renderer {
public:
    Renderer(VectorPath path, uint32_t cores, shader::Binder& binder);
    ~Renderer();

    void begin(const JobContext& job, const spec::Pass& pass);
    void draw(State& state, const spec::Draw& packet, std::span<const CounterSink> counters);
    void clear(const spec::Clear& packet);
    /// Empties the queue into the bins, drawing the tiles whenever those fill up.
    void run_geometry();
    /// Completes all that was queued, after which nothing here points into the job's arena.
    void finish_round(Round::End end, std::span<const CounterSink> counters);

private:
    struct PerCore;
    class ItemSink;

    void queue(const raster::Draw& draw);

    void run_item(Core& core, uint64_t item);
    void draw_tiles(Round::End end, std::span<const CounterSink> counters);
    /// In the middle of an item, on one core: draws what is binned up to there.
    void draw_tiles_alone(Core& core, uint64_t item);
    void draw_busy_tile(const TileWork& work, Core& core, uint32_t index);
    /// Returns how many tiles the round must visit. Unless that is all of them, it lists them in
    /// `busy_tiles_`.
    uint32_t find_busy_tiles(const TileWork& work);
    /// Describes the next round, and takes it as drawn.
    Round take_round(Round::End end);
    void empty_bins();

    const JobContext* job_ = nullptr;
    Attachments attachments_;
    Round next_round_;

    geometry::FrontEnd front_end_;
    DrawBuilder builder_;
    DrawQueue queue_;
    bool queue_ordered_ = false;
    uint64_t items_binned_ = 0;

    std::vector<uint32_t> busy_tiles_; ///< numbered row by row, and then layer by layer
    Shares shares_;
    raster::Bins bins_;
    BinBudget budget_;
    std::vector<std::unique_ptr<PerCore>> per_core_;
};

} // namespace mygpu::device::pass

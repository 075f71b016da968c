// SPDX-License-Identifier: MIT
#include "mygpu/device/pass/renderer.h"

#include "mygpu/device/pass/tile_renderer.h"
#include "mygpu/device/raster/setup.h"

namespace mygpu::device::pass {
namespace {

/// Bins that stay in the last-level cache repay the extra rounds.
constexpr size_t kBinBudget_B = size_t{8} << 20;
constexpr size_t kBinBudgetPerCore_B = size_t{2} << 20;

} // namespace

struct Renderer::PerCore {
    explicit PerCore(const raster::Kernels& kernels) : setup(kernels), tiles(kernels) {}

    raster::Setup setup;
    TileRenderer tiles;
};

Renderer::Renderer(VectorPath path, uint32_t cores, shader::Binder& binder)
    : front_end_(cores), builder_(front_end_, binder),
      bin_budget_B_(kBinBudget_B + cores * kBinBudgetPerCore_B)
{
    for (uint32_t i = 0; i < cores; ++i)
        per_core_.push_back(std::make_unique<PerCore>(raster::kernels_for(path)));
}

Renderer::~Renderer() = default;

void Renderer::begin(const JobContext& job, const spec::Pass& pass)
{
    job_ = &job;
    attachments_ = bind_attachments(job, pass);
    first_round_ = true;
    // A fault may have ended the last pass at any point.
    queue_.clear();
    bins_.reset(attachments_.target);
    empty_bins();
}

void Renderer::draw(State& state, const spec::Draw& packet, std::span<const CounterSink> counters)
{
    const raster::Draw& draw = builder_.build(*job_, state, attachments_.target, packet, counters);
    if (draw.geometry->chunks != 0)
        queue(draw);
}

void Renderer::clear(const spec::Clear& packet)
{
    if (packet.attachment >= spec::kAttachments)
        raise_fault(FaultKind::BadPacket, "there is no such attachment");
    if (attachments_.target.has(packet.attachment) &&
        !raster::box_of(packet.area).intersect(attachments_.target.area).empty())
        queue(job_->arena.make<raster::Draw>(&job_->arena.make<spec::Clear>(packet)));
}

void Renderer::queue(const raster::Draw& draw)
{
    if (draw.ordered != queue_ordered_ || queue_.full())
        run_geometry();
    queue_ordered_ = draw.ordered;
    queue_.push(draw);
}

void Renderer::finish_round(Round::End end, std::span<const CounterSink> counters)
{
    run_geometry();
    draw_tiles(end, counters);
    if (end == Round::End::Pass)
        attachments_.spilled.clear();
}

void Renderer::run_geometry()
{
    // Items are taken in order and always finished, so those that are binned are all the ones before `next`.
    const uint64_t items = queue_.items();
    alignas(64) std::atomic<uint64_t> next{0};
    while (next < items) {
        if (bins_used_B_ >= bin_budget_B_)
            draw_tiles(Round::End::Partial, {});
        job_->cores.run(
            queue_ordered_ ? 1 : std::min<uint64_t>(items - next, per_core_.size()), [&](Core& core) {
                for (uint64_t item = 0; bins_used_B_.load(std::memory_order_relaxed) < bin_budget_B_ &&
                                        (item = next.fetch_add(1, std::memory_order_relaxed)) < items;)
                    run_item(core, item);
            });
    }
    items_binned_ += items;
    queue_.clear();
}

void Renderer::run_item(Core& core, uint64_t item)
{
    core.check();
    raster::Setup& setup = per_core_[core.index()]->setup;
    raster::BinWriter& bins = setup.bins();
    const size_t used_before_B = bins.used_B();
    bins.begin_item(bins_, items_binned_ + item);
    queue_.for_each_part(item, [&](const raster::Draw& draw, uint64_t first, uint64_t end) {
        setup.begin_draw(draw, core);
        if (draw.clear != nullptr) {
            bins.add_everywhere(raster::box_of(draw.clear->area).intersect(attachments_.target.area));
            return;
        }
        core.begin_counting(draw.counters);
        for (uint64_t chunk = first; chunk < end; ++chunk)
            front_end_.run_chunk(*draw.geometry, chunk, core, setup);
        core.end_counting(draw.counters, spec::Counter::GeometryTime);
    });
    if (bins.used_B() != used_before_B)
        bins_used_B_.fetch_add(bins.used_B() - used_before_B, std::memory_order_relaxed);
}

void Renderer::draw_tiles(Round::End end, std::span<const CounterSink> counters)
{
    if (end != Round::End::Pass)
        attachments_.spill_transients();
    const TileWork work = {*job_, attachments_, bins_, {first_round_, end}, counters};
    const uint32_t tiles_in_layer = bins_.columns() * bins_.rows();
    shares_.for_each(
        job_->cores, tiles_in_layer * attachments_.target.layers, [&](Core& core, uint32_t index) {
            const uint32_t tile = index % tiles_in_layer;
            per_core_[core.index()]->tiles.render(work, core, tile % bins_.columns(), tile / bins_.columns(),
                                                  index / tiles_in_layer);
        });
    first_round_ = false;
    bins_.clear();
    empty_bins();
}

void Renderer::empty_bins()
{
    for (const std::unique_ptr<PerCore>& per_core : per_core_)
        per_core->setup.bins().reset();
    bins_used_B_ = 0;
    if (queue_.items() == 0)
        items_binned_ = 0;
}

} // namespace mygpu::device::pass

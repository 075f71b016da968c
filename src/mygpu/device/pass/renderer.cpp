// SPDX-License-Identifier: MIT
#include "mygpu/device/pass/renderer.h"

#include "mygpu/device/device.h"
#include "mygpu/device/pass/tile_renderer.h"
#include "mygpu/device/raster/setup.h"

namespace mygpu::device::pass {

struct Renderer::PerCore {
    explicit PerCore(const raster::Kernels& kernels) : setup(kernels), tiles(kernels) {}

    raster::Setup setup;
    TileRenderer tiles;
};

/// Hands an item's primitives to setup, and empties the bins between two batches if the item overfills them.
class Renderer::ItemSink final : public geometry::PrimitiveSink {
public:
    ItemSink(Renderer& renderer, Core& core, uint64_t item)
        : renderer_(renderer), core_(core), setup_(renderer.per_core_[core.index()]->setup), item_(item),
          used_before_B_(setup_.bins().used_B())
    {
        setup_.bins().begin_item(renderer.bins_, item);
    }

    void bin(const raster::Draw& draw, uint64_t first_chunk, uint64_t end_chunk)
    {
        draw_ = &draw;
        setup_.begin_draw(draw, core_);
        if (draw.clear != nullptr) {
            make_room();
            setup_.bins().add_everywhere(
                raster::box_of(draw.clear->area).intersect(renderer_.attachments_.target.area));
            return;
        }
        core_.begin_counting(draw.counters);
        for (uint64_t chunk = first_chunk; chunk < end_chunk; ++chunk)
            renderer_.front_end_.run_chunk(*draw.geometry, chunk, core_, *this);
        core_.end_counting(draw.counters, spec::Counter::GeometryTime);
    }

    [[nodiscard]] size_t used_B() const { return setup_.bins().used_B() - used_before_B_; }

    std::byte* allocate_vertices(size_t size_B) override
    {
        make_room();
        return setup_.allocate_vertices(size_B);
    }

    void accept(const geometry::Primitives& primitives) override { setup_.accept(primitives); }

private:
    void make_room()
    {
        if (used_B() <= BinBudget::kItem_B) [[likely]]
            return;
        core_.end_counting(draw_->counters, spec::Counter::GeometryTime);
        renderer_.draw_tiles_alone(core_, item_);
        // A core takes items in order, so all that this one binned has now been drawn.
        setup_.bins().reset();
        setup_.bins().begin_item(renderer_.bins_, item_);
        used_before_B_ = 0;
        core_.begin_counting(draw_->counters);
    }

    Renderer& renderer_;
    Core& core_;
    raster::Setup& setup_;
    uint64_t item_;
    size_t used_before_B_;
    const raster::Draw* draw_ = nullptr;
};

Renderer::Renderer(VectorPath path, uint32_t cores, shader::Binder& binder)
    : front_end_(cores), builder_(front_end_, binder), budget_(cores)
{
    for (uint32_t i = 0; i < cores; ++i)
        per_core_.push_back(std::make_unique<PerCore>(raster::kernels_for(path)));
}

Renderer::~Renderer() = default;

void Renderer::begin(const JobContext& job, const spec::Pass& pass)
{
    job_ = &job;
    attachments_ = bind_attachments(job, pass);
    next_round_ = {};
    std::ranges::fill(job.tile_times_ns, 0);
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
        if (budget_.spent())
            draw_tiles(Round::End::Partial, {});
        job_->cores.run(
            queue_ordered_ ? 1 : std::min<uint64_t>(items - next, per_core_.size()), [&](Core& core) {
                const BinBudget::Binning binning(budget_);
                for (uint64_t item = 0;
                     !budget_.spent() && (item = next.fetch_add(1, std::memory_order_relaxed)) < items;)
                    run_item(core, item);
            });
    }
    items_binned_ += items;
    queue_.clear();
}

void Renderer::run_item(Core& core, uint64_t item)
{
    core.check();
    ItemSink sink(*this, core, items_binned_ + item);
    queue_.for_each_part(
        item, [&](const raster::Draw& draw, uint64_t first, uint64_t end) { sink.bin(draw, first, end); });
    if (sink.used_B() != 0)
        budget_.spend(sink.used_B());
}

void Renderer::draw_tiles(Round::End end, std::span<const CounterSink> counters)
{
    if (end != Round::End::Pass)
        attachments_.spill_transients();
    const TileWork work = {*job_, attachments_, bins_, take_round(end), counters};
    shares_.for_each(job_->cores, find_busy_tiles(work),
                     [&](Core& core, uint32_t index) { draw_busy_tile(work, core, index); });
    bins_.clear();
    empty_bins();
}

void Renderer::draw_tiles_alone(Core& core, uint64_t item)
{
    budget_.wait_for_turn(item);
    attachments_.spill_transients();
    const raster::Bins earlier = bins_.take_up_to(item);
    const TileWork work = {*job_, attachments_, earlier, take_round(Round::End::Partial), {}};
    for (uint32_t index = 0, count = find_busy_tiles(work); index < count; ++index) {
        core.check();
        draw_busy_tile(work, core, index);
    }
}

Round Renderer::take_round(Round::End end)
{
    next_round_.end = end;
    return std::exchange(next_round_, {.first = false, .follows_barrier = end == Round::End::Barrier});
}

uint32_t Renderer::find_busy_tiles(const TileWork& work)
{
    busy_tiles_.clear();
    const uint32_t tiles = bins_.columns() * bins_.rows() * attachments_.target.layers;
    if (attachments_.act_on_every_tile(work.round))
        return tiles;
    // Layers beyond those of the bins share them.
    for (const uint32_t bin : work.bins.used()) {
        for (uint32_t tile = bin; tile < tiles; tile += bins_.size())
            busy_tiles_.push_back(tile);
    }
    std::ranges::sort(busy_tiles_);
    return busy_tiles_.size();
}

void Renderer::draw_busy_tile(const TileWork& work, Core& core, uint32_t index)
{
    if (!busy_tiles_.empty())
        index = busy_tiles_[index];
    const uint32_t tiles_in_layer = bins_.columns() * bins_.rows();
    const uint32_t tile = index % tiles_in_layer;
    const bool timed = tile < job_->tile_times_ns.size();
    const uint64_t start_ns = timed ? timestamp_ns() : 0;
    per_core_[core.index()]->tiles.render(work, core, tile % bins_.columns(), tile / bins_.columns(),
                                          index / tiles_in_layer);
    if (timed) [[unlikely]]
        std::atomic_ref(job_->tile_times_ns[tile]) += timestamp_ns() - start_ns;
}

void Renderer::empty_bins()
{
    for (const std::unique_ptr<PerCore>& per_core : per_core_)
        per_core->setup.bins().reset();
    budget_.renew();
    if (queue_.items() == 0)
        items_binned_ = 0;
}

} // namespace mygpu::device::pass

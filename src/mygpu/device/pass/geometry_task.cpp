// SPDX-License-Identifier: MIT
#include "mygpu/device/pass/geometry_task.h"

namespace mygpu::device::pass {

/// Hands an item's primitives to setup, and empties the bins between two lists if the item overfills them.
class GeometryTask::ItemSink final : public geometry::PrimitiveSink {
public:
    ItemSink(GeometryTask& task, Core& core, BinStore::Seat& seat, uint64_t item)
        : task_(task), core_(core), seat_(seat), item_(item), used_before_B_(seat.used_B())
    {
        seat_.setup.bins().begin_item(task.store_->bins, item);
    }

    void bin(const raster::Draw& draw, uint64_t first_chunk, uint64_t end_chunk)
    {
        draw_ = &draw;
        seat_.setup.begin_draw(draw, core_);
        if (draw.clear != nullptr) {
            make_room();
            seat_.setup.bins().add_everywhere(raster::box_of(draw.clear->area).intersect(task_.area_));
            return;
        }
        core_.packet_address = draw.packet_address;
        // One core takes the items in order, and so can record feedback as it goes.
        feedback_log = draw.geometry->has_feedback && task_.width > 1 ? &seat_.feedback : nullptr;
        if (feedback_log != nullptr)
            feedback_log->begin_draw(item_, draw.counters);
        core_.begin_counting(draw.counters);
        for (uint64_t chunk = first_chunk; chunk < end_chunk; ++chunk) {
            if (!draw.stipple_origins.empty())
                seat_.setup.set_stipple_position(draw.stipple_origins[chunk]);
            geometry::FrontEnd::run_chunk(*draw.geometry, chunk, core_, *this);
        }
        core_.end_counting(draw.counters, spec::Counter::GeometryTime);
    }

    [[nodiscard]] size_t used_B() const { return seat_.used_B() - used_before_B_; }

    std::byte* allocate_vertices(size_t size_B) override
    {
        make_room();
        return feedback_log != nullptr ? feedback_log->allocate_vertices(size_B)
                                       : seat_.setup.allocate_vertices(size_B);
    }

    void accept(const geometry::Primitives& primitives) override { seat_.setup.accept(primitives); }

private:
    void make_room()
    {
        if (used_B() <= BinBudget::kItem_B) [[likely]]
            return;
        core_.end_counting(draw_->counters, spec::Counter::GeometryTime);
        task_.budget_.wait_for_turn(item_);
        core_.check();
        task_.draw_early_(item_);
        // Items reach a seat in order, so all that was binned from this one has now been drawn.
        seat_.empty();
        seat_.setup.bins().begin_item(task_.store_->bins, item_);
        used_before_B_ = 0;
        core_.begin_counting(draw_->counters);
    }

    GeometryTask& task_;
    Core& core_;
    BinStore::Seat& seat_;
    uint64_t item_;
    size_t used_before_B_;
    const raster::Draw* draw_ = nullptr;
};

GeometryTask::GeometryTask(BinBudget& budget, DrawEarly draw_early)
    : Task(TaskKind::Geometry), budget_(budget), draw_early_(std::move(draw_early))
{
}

void GeometryTask::take_draws(DrawQueue& queue)
{
    std::swap(queue, queue_);
    queue.clear();
    items_before_ += std::exchange(items_, queue_.items());
    next_ = 0;
}

void GeometryTask::prepare(BinStore& store, const raster::Box& area, uint32_t cores)
{
    store_ = &store;
    area_ = area;
    width = std::min<uint64_t>(items_ - next_, cores);
    small = !queue_.is_worth_sharing();
}

bool GeometryTask::run_part(Core& core, uint32_t seat)
{
    const BinBudget::Binning binning(budget_);
    if (budget_.spent())
        return false;
    const uint64_t item = next_.fetch_add(1, std::memory_order_relaxed);
    if (item >= items_)
        return false;
    ItemSink sink(*this, core, store_->seat(seat), items_before_ + item);
    queue_.for_each_part(
        item, [&](const raster::Draw& draw, uint64_t first, uint64_t end) { sink.bin(draw, first, end); });
    if (const size_t used_B = sink.used_B(); used_B != 0) {
        budget_.spend(used_B);
        core.traffic_B += 2 * used_B; // the tiles will read it
    }
    return item + 1 < items_ && !budget_.spent();
}

} // namespace mygpu::device::pass

// SPDX-License-Identifier: MIT
#include "mygpu/device/pass/shares.h"

#include <atomic>

#include "mygpu/host/cpu_order.h"

namespace mygpu::device::pass {
namespace {

/// The nth nearest to `home` among `count` places in a ring: home, home + 1, home - 1, home + 2 and so on.
uint32_t nth_nearest(uint32_t home, uint32_t n, uint32_t count)
{
    return (n % 2 != 0 ? home + (n + 1) / 2 : home + count - n / 2) % count;
}

} // namespace

bool Shares::Share::empty()
{
    const Range seen = std::atomic_ref(left).load(std::memory_order_relaxed);
    return seen.begin == seen.end;
}

std::optional<uint32_t> Shares::Share::take(bool from_front)
{
    const std::atomic_ref range(left);
    for (Range seen = range.load(std::memory_order_relaxed); seen.begin != seen.end;) {
        const Range rest = from_front ? Range{seen.begin + 1, seen.end} : Range{seen.begin, seen.end - 1};
        if (range.compare_exchange_weak(seen, rest, std::memory_order_relaxed))
            return from_front ? seen.begin : rest.end;
    }
    return std::nullopt;
}

void Shares::deal(uint32_t count, uint32_t seats)
{
    shares_.assign(seats, {});
    seats_.assign(seats, {});
    for (uint64_t i = 0; i < seats; ++i)
        shares_[i].left = {static_cast<uint32_t>(count * i / seats),
                           static_cast<uint32_t>(count * (i + 1) / seats)};
}

uint32_t Shares::claim_home()
{
    const uint32_t count = shares_.size();
    const uint32_t place = count > 1 ? host::place_of_this_cpu(count) : 0;
    // There are as many shares as seats, so one is free.
    for (uint32_t n = 0;; ++n) {
        const uint32_t share = nth_nearest(place, n, count);
        if (!std::atomic_ref(shares_[share].claimed).exchange(true, std::memory_order_relaxed))
            return share;
    }
}

Shares::Share& Shares::current(const Seat& seat)
{
    return shares_[nth_nearest(seat.home.value_or(0), seat.emptied, shares_.size())];
}

std::optional<uint32_t> Shares::take(uint32_t seat)
{
    Seat& own = seats_[seat];
    if (!own.home)
        own.home = claim_home();
    for (; own.emptied < shares_.size(); ++own.emptied) {
        if (const std::optional<uint32_t> tile = current(own).take(own.emptied == 0))
            return tile;
    }
    return std::nullopt;
}

bool Shares::find_more(uint32_t seat)
{
    Seat& own = seats_[seat];
    while (own.emptied < shares_.size() && current(own).empty())
        ++own.emptied;
    return own.emptied < shares_.size();
}

} // namespace mygpu::device::pass

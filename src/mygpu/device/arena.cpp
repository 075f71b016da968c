// SPDX-License-Identifier: MIT
#include "mygpu/device/arena.h"

#include <algorithm>

#include "mygpu/host/headroom.h"

namespace mygpu::device {
namespace {

constexpr size_t kSlab_B = size_t{256} << 10;
constexpr size_t kSlack_B = 64;
constexpr std::align_val_t kAlignment{64};

std::byte* allocate_block(size_t size_B)
{
    if (size_B >= kSlab_B && !host::has_room(size_B))
        throw std::bad_alloc();
    return static_cast<std::byte*>(::operator new(size_B + kSlack_B, kAlignment));
}

void free_block(std::byte* block)
{
    ::operator delete(block, kAlignment);
}

} // namespace

Arena::~Arena()
{
    reset(0);
}

void Arena::reset(size_t keep_B)
{
    size_t kept_B = 0;
    std::erase_if(slabs_, [&](std::span<std::byte> slab) {
        const bool keep = slab.size() == kSlab_B && kept_B + kSlab_B <= keep_B;
        if (keep)
            kept_B += kSlab_B;
        else
            free_block(slab.data());
        return !keep;
    });
    next_ = end_ = 0;
    slabs_in_use_ = used_B_ = 0;
}

void Arena::swap(Arena& other) noexcept
{
    std::swap(next_, other.next_);
    std::swap(end_, other.end_);
    std::swap(slabs_, other.slabs_);
    std::swap(slabs_in_use_, other.slabs_in_use_);
    std::swap(used_B_, other.used_B_);
}

std::byte* Arena::allocate_from_next_slab(size_t size_B)
{
    if (slabs_in_use_ == slabs_.size() || size_B > kSlab_B) {
        const size_t slab_B = std::max(size_B, kSlab_B);
        slabs_.reserve(slabs_.size() + 1);
        slabs_.insert(slabs_.begin() + static_cast<ptrdiff_t>(slabs_in_use_),
                      {allocate_block(slab_B), slab_B});
    }
    const std::span<std::byte> slab = slabs_[slabs_in_use_++];
    used_B_ += slab.size();
    next_ = reinterpret_cast<uintptr_t>(slab.data()) + size_B;
    end_ = reinterpret_cast<uintptr_t>(slab.data()) + slab.size();
    return slab.data();
}

ScratchBuffer::~ScratchBuffer()
{
    free_block(data_);
}

std::byte* ScratchBuffer::grow(size_t size_B)
{
    size_B += size_B / 4;
    free_block(std::exchange(data_, allocate_block(size_B)));
    size_B_ = size_B;
    return data_;
}

} // namespace mygpu::device

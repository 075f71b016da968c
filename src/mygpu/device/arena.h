// SPDX-License-Identifier: MIT
// Host memory that is handed out by bumping a pointer, and taken back all at once.
#pragma once

#include <cstddef>
#include <cstdint>
#include <new>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

namespace mygpu::device {

/// For one thread. At least 64 readable bytes follow every allocation.
class Arena {
public:
    Arena() = default;
    ~Arena();
    Arena(const Arena&) = delete;
    Arena& operator=(const Arena&) = delete;

    /// Uninitialised. The alignment is a power of two, 64 at most.
    std::byte* allocate(size_t size_B, size_t alignment_B = 64)
    {
        const uintptr_t start = (next_ + alignment_B - 1) & ~(alignment_B - 1);
        if (start + size_B >= end_)
            return allocate_from_next_slab(size_B);
        next_ = start + size_B;
        return reinterpret_cast<std::byte*>(start);
    }

    /// Gives back the latest allocation from `end` on.
    void shrink_to(const void* end) { next_ = reinterpret_cast<uintptr_t>(end); }

    template <typename T, typename... Args>
    T& make(Args&&... args)
    {
        static_assert(std::is_trivially_destructible_v<T>);
        return *new (allocate(sizeof(T), alignof(T))) T{std::forward<Args>(args)...};
    }

    /// Value-initialised.
    template <typename T>
    std::span<T> make_array(size_t count)
    {
        static_assert(std::is_trivially_destructible_v<T>);
        return {new (allocate(sizeof(T) * count, alignof(T))) T[count](), count};
    }

    /// Keeps up to `keep_B` of slabs for reuse.
    void reset(size_t keep_B = SIZE_MAX);
    void swap(Arena& other) noexcept;
    /// The size of the slabs in use.
    [[nodiscard]] size_t used_B() const { return used_B_; }

private:
    std::byte* allocate_from_next_slab(size_t size_B);

    uintptr_t next_ = 0;
    uintptr_t end_ = 0;
    std::vector<std::span<std::byte>> slabs_;
    size_t slabs_in_use_ = 0;
    size_t used_B_ = 0;
};

/// A reusable, 64-byte aligned block that grows on demand and forgets its contents when it does.
class ScratchBuffer {
public:
    ScratchBuffer() = default;
    ~ScratchBuffer();
    ScratchBuffer(const ScratchBuffer&) = delete;
    ScratchBuffer& operator=(const ScratchBuffer&) = delete;

    std::byte* get(size_t size_B) { return size_B <= size_B_ && data_ != nullptr ? data_ : grow(size_B); }

private:
    std::byte* grow(size_t size_B);

    std::byte* data_ = nullptr;
    size_t size_B_ = 0;
};

} // namespace mygpu::device

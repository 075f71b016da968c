// SPDX-License-Identifier: MIT
// Memory for state objects and views. Mesa takes it that these can always be made: it keeps a null one in its
// caches, or follows it. So when the heap is full, they come from a reserve.
#pragma once

#include <cstddef>
#include <new>
#include <type_traits>

namespace mygpu::driver {

inline constexpr size_t kMaxSmallObject_B = 768;

/// Throws std::bad_alloc once the reserve is used up too.
void* allocate_small(size_t size_B);
void free_small(void* object) noexcept;

template <typename T>
T* make_small(const T& value)
{
    static_assert(sizeof(T) <= kMaxSmallObject_B && alignof(T) <= 64 && std::is_trivially_destructible_v<T>);
    return new (allocate_small(sizeof(T))) T(value);
}

} // namespace mygpu::driver

// SPDX-License-Identifier: MIT
// Converts between rows of elements and the tiled layout, a vector at a time.
//
// A tiled image keeps each block of 4x4 elements together, as four quads of 2x2:
//
//     in rows:  a0 a1 a2 a3        tiled:  a0 a1 b0 b1  a2 a3 b2 b3  c0 c1 d0 d1  c2 c3 d2 d3
//               b0 b1 b2 b3
//               c0 c1 c2 c3
//               d0 d1 d2 d3
//
// That is two interleavings, or "zips". Zipping rows a and b, two elements at a time, gives the upper half of
// each block along the rows. Zipping c and d gives the lower halves. Zipping those two results, eight
// elements at a time, gives whole blocks. Untiling does the reverse, so one template serves both directions.
// Elements outside the region's whole blocks are moved one by one.
#include "mygpu/layout/tiling.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <type_traits>
#include <utility>

// The templates are inlined into one function for each instruction set, and take on its vectors there.
#define MYGPU_INLINE [[gnu::always_inline]] inline

namespace mygpu::layout {
namespace {

template <typename Lane, uint32_t kSize_B>
struct VectorOf {
    using Type [[gnu::vector_size(kSize_B)]] = Lane;
};
template <uint32_t kSize_B>
using Vector = typename VectorOf<uint32_t, kSize_B>::Type;

/// The lane of the concatenation of two vectors that goes to `lane` of the concatenated results.
constexpr size_t zip_source(bool zip, size_t lane, size_t lanes, size_t group)
{
    if (zip)
        return lane / group % 2 * lanes + lane / (2 * group) * group + lane % group;
    return (lane % lanes / group * 2 + lane / lanes) * group + lane % group;
}

/// Interleaves groups of bytes from `a` and `b`, leaving the first half in `a`; or undoes that.
template <bool kZip, uint32_t kGroup_B, typename V>
MYGPU_INLINE void interleave(V& a, V& b)
{
    if constexpr (kGroup_B < sizeof(V)) {
        using Lane = std::conditional_t<kGroup_B == 2, uint16_t,
                                        std::conditional_t<kGroup_B == 4, uint32_t, uint64_t>>;
        using Lanes = typename VectorOf<Lane, sizeof(V)>::Type;
        constexpr size_t kLanes = sizeof(V) / sizeof(Lane);
        constexpr size_t kGroup = kGroup_B / sizeof(Lane);
        const auto shuffle = [&]<size_t... I>(std::index_sequence<I...>) __attribute__((always_inline))
        {
            const auto x = reinterpret_cast<Lanes>(a);
            const auto y = reinterpret_cast<Lanes>(b);
            a = reinterpret_cast<V>(__builtin_shufflevector(x, y, zip_source(kZip, I, kLanes, kGroup)...));
            b = reinterpret_cast<V>(
                __builtin_shufflevector(x, y, zip_source(kZip, kLanes + I, kLanes, kGroup)...));
        };
        shuffle(std::make_index_sequence<kLanes>());
    }
}

/// Stores an aligned vector without first reading its cache line.
template <typename V>
MYGPU_INLINE void store_past_caches(std::byte* to, const V& v)
{
#if defined(__clang__)
    __builtin_nontemporal_store(v, reinterpret_cast<V*>(to));
#elif defined(__x86_64__)
    if constexpr (sizeof(V) == 16)
        asm("movntdq %1, %0" : "=m"(*reinterpret_cast<V*>(to)) : "x"(v));
    else
        asm("vmovntdq %1, %0" : "=m"(*reinterpret_cast<V*>(to)) : "v"(v));
#else
    std::memcpy(to, &v, sizeof(V));
#endif
}

template <bool kToTiled, uint32_t kElement_B, bool kSwap>
struct Copier {
    /// Moves one element, or a pair.
    template <uint32_t kCount>
    MYGPU_INLINE static void move(std::byte* tiled, std::byte* linear)
    {
        std::conditional_t<kSwap, std::array<uint32_t, kCount>, std::array<std::byte, kCount * kElement_B>>
            value;
        std::memcpy(&value, kToTiled ? linear : tiled, sizeof(value));
        if constexpr (kSwap) {
            for (uint32_t& element : value)
                element = swap_red_blue(element);
        }
        std::memcpy(kToTiled ? tiled : linear, &value, sizeof(value));
    }

    template <typename V>
    MYGPU_INLINE static void load(V& v, const std::byte* from)
    {
        std::memcpy(&v, from, sizeof(V));
        if constexpr (kSwap) {
#if defined(__aarch64__)
            // One table lookup. NEON is always there, so all else needs no form of its own.
            const auto bytes = reinterpret_cast<typename VectorOf<uint8_t, sizeof(V)>::Type>(v);
            v = reinterpret_cast<V>(
                __builtin_shufflevector(bytes, bytes, 2, 1, 0, 3, 6, 5, 4, 7, 10, 9, 8, 11, 14, 13, 12, 15));
#else
            v = (v & 0xff00ff00) | (v >> 16 & 0xff) | (v & 0xff) << 16;
#endif
        }
    }

    /// Moves one vector of each of four rows.
    template <uint32_t kVector_B>
    MYGPU_INLINE static void move_vectors(std::byte* tiled, std::byte* linear, ptrdiff_t stride_B,
                                          bool streaming)
    {
        // Where a half block fills two vectors, the second interleaving only changes their order.
        constexpr bool kOneBlock = kVector_B == 4 * kElement_B;
        std::byte* const second = tiled + (kOneBlock ? 1 : 2) * kVector_B;
        std::byte* const third = tiled + (kOneBlock ? 2 : 1) * kVector_B;
        const std::array<std::byte*, 4> blocks{tiled, second, third, tiled + 3 * kVector_B};
        const std::array<std::byte*, 4> rows{linear, linear + stride_B, linear + 2 * stride_B,
                                             linear + 3 * stride_B};
        const std::array<std::byte*, 4>& from = kToTiled ? rows : blocks;
        const std::array<std::byte*, 4>& to = kToTiled ? blocks : rows;

        Vector<kVector_B> a, b, c, d;
        load(a, from[0]);
        load(b, from[1]);
        load(c, from[2]);
        load(d, from[3]);
        if constexpr (kToTiled) {
            interleave<true, 2 * kElement_B>(a, b);
            interleave<true, 2 * kElement_B>(c, d);
        }
        interleave<kToTiled, 8 * kElement_B>(a, c);
        interleave<kToTiled, 8 * kElement_B>(b, d);
        if constexpr (!kToTiled) {
            interleave<false, 2 * kElement_B>(a, b);
            interleave<false, 2 * kElement_B>(c, d);
        }
        if (kToTiled && streaming) {
            store_past_caches(to[0], a);
            store_past_caches(to[2], c);
            store_past_caches(to[1], b);
            store_past_caches(to[3], d);
            return;
        }
        std::memcpy(to[0], &a, kVector_B);
        std::memcpy(to[1], &b, kVector_B);
        std::memcpy(to[2], &c, kVector_B);
        std::memcpy(to[3], &d, kVector_B);
    }

    /// Moves a row of whole blocks, whose rows of elements have `row_B` bytes.
    template <uint32_t kVector_B>
    MYGPU_INLINE static void move_blocks(std::byte* tiled, std::byte* linear, ptrdiff_t stride_B,
                                         size_t row_B, bool streaming)
    {
        streaming = streaming && reinterpret_cast<uintptr_t>(tiled) % 64 == 0;
        size_t at_B = 0;
        if constexpr (kVector_B >= 4 * kElement_B) {
            for (; at_B + kVector_B <= row_B; at_B += kVector_B)
                move_vectors<kVector_B>(tiled + 4 * at_B, linear + at_B, stride_B, streaming);
        }
        for (; at_B < row_B; at_B += 4 * kElement_B) {
#pragma GCC unroll 8
            for (uint32_t pair = 0; pair < 8; pair++) {
                const uint32_t x = pair % 2 * 2;
                const uint32_t y = pair / 2;
                move<2>(tiled + 4 * at_B + tiled_offset_B(x, y, 0, kElement_B),
                        linear + at_B + y * stride_B + size_t{x} * kElement_B);
            }
        }
    }

    /// Moves the elements of a rectangle of the region row by row.
    [[gnu::noinline]] static void move_edge(std::byte* tiled, const TiledRegion region, std::byte* linear,
                                            ptrdiff_t stride_B, std::array<uint32_t, 2> xs,
                                            std::array<uint32_t, 2> ys)
    {
        for (uint32_t y = ys[0]; y < ys[1]; y++) {
            std::byte* const tiled_row = tiled + tiled_offset_B(0, y, region.row_stride_B, kElement_B);
            std::byte* const row = linear + (y - region.y_el) * stride_B;
            for (uint32_t x = xs[0]; x < xs[1];) {
                std::byte* const in_tiles = tiled_row + tiled_offset_B(x, 0, 0, kElement_B);
                std::byte* const in_row = row + size_t{x - region.x_el} * kElement_B;
                if (x % 4 != 0 || xs[1] - x < 4) {
                    move<1>(in_tiles, in_row);
                    x++;
                    continue;
                }
                const uint32_t blocks = (xs[1] - x) / 4;
                for (size_t at_B = 0; at_B < size_t{blocks} * 4 * kElement_B;
                     at_B += size_t{4} * kElement_B) {
                    move<2>(in_tiles + 4 * at_B, in_row + at_B);
                    move<2>(in_tiles + 4 * at_B + tiled_offset_B(2, 0, 0, kElement_B),
                            in_row + at_B + size_t{2} * kElement_B);
                }
                x += 4 * blocks;
            }
        }
    }

    template <uint32_t kVector_B>
    MYGPU_INLINE static void run(std::byte* tiled, const TiledRegion region, std::byte* linear,
                                 ptrdiff_t stride_B)
    {
        const uint32_t end_x = region.x_el + region.width_el;
        const uint32_t end_y = region.y_el + region.height_el;
        // The whole blocks.
        const uint32_t left = std::min((region.x_el + 3) & ~3U, end_x);
        const uint32_t right = std::max(end_x & ~3U, left);
        const uint32_t top = std::min((region.y_el + 3) & ~3U, end_y);
        const uint32_t bottom = std::max(end_y & ~3U, top);

        if (region.y_el < top)
            move_edge(tiled, region, linear, stride_B, {region.x_el, end_x}, {region.y_el, top});
        for (uint32_t y = top; y < bottom; y += 4) {
            if (region.x_el < left)
                move_edge(tiled, region, linear, stride_B, {region.x_el, left}, {y, y + 4});
            move_blocks<kVector_B>(tiled + tiled_offset_B(left, y, region.row_stride_B, kElement_B),
                                   linear + (y - region.y_el) * stride_B +
                                       size_t{left - region.x_el} * kElement_B,
                                   stride_B, size_t{right - left} * kElement_B, region.streaming);
            if (right < end_x)
                move_edge(tiled, region, linear, stride_B, {right, end_x}, {y, y + 4});
        }
        if (bottom < end_y)
            move_edge(tiled, region, linear, stride_B, {region.x_el, end_x}, {bottom, end_y});
    }
};

template <bool kToTiled, uint32_t kVector_B>
MYGPU_INLINE void copy(std::byte* tiled, const TiledRegion& region, std::byte* linear, ptrdiff_t stride_B)
{
    switch (region.element_B) {
    case 1:
        return Copier<kToTiled, 1, false>::template run<kVector_B>(tiled, region, linear, stride_B);
    case 2:
        return Copier<kToTiled, 2, false>::template run<kVector_B>(tiled, region, linear, stride_B);
    case 4:
        if (region.swap_red_blue)
            return Copier<kToTiled, 4, true>::template run<kVector_B>(tiled, region, linear, stride_B);
        return Copier<kToTiled, 4, false>::template run<kVector_B>(tiled, region, linear, stride_B);
    case 8:
        return Copier<kToTiled, 8, false>::template run<kVector_B>(tiled, region, linear, stride_B);
    case 16:
        return Copier<kToTiled, 16, false>::template run<kVector_B>(tiled, region, linear, stride_B);
    }
}

#ifdef __x86_64__
template <bool kToTiled>
[[gnu::target("avx512f,avx512bw,avx512vl")]] void copy_avx512(std::byte* tiled, const TiledRegion& region,
                                                              std::byte* linear, ptrdiff_t stride_B)
{
    copy<kToTiled, 64>(tiled, region, linear, stride_B);
}

template <bool kToTiled>
[[gnu::target("avx2")]] void copy_avx2(std::byte* tiled, const TiledRegion& region, std::byte* linear,
                                       ptrdiff_t stride_B)
{
    copy<kToTiled, 32>(tiled, region, linear, stride_B);
}
#endif

template <bool kToTiled>
void dispatch([[maybe_unused]] host::VectorPath path, std::byte* tiled, const TiledRegion& region,
              std::byte* linear, ptrdiff_t stride_B)
{
#ifdef __x86_64__
    if (path == host::VectorPath::Avx512)
        return copy_avx512<kToTiled>(tiled, region, linear, stride_B);
    if (path == host::VectorPath::Avx2)
        return copy_avx2<kToTiled>(tiled, region, linear, stride_B);
#endif
    copy<kToTiled, 16>(tiled, region, linear, stride_B);
}

} // namespace

// The device reports a bad value of MYGPU_SIMD, so this does not.
const host::VectorPath kDefaultVectorPath = host::choose_vector_path(nullptr);

// One template serves both directions, and never writes its source.
void tile(std::byte* tiled, const TiledRegion& region, const std::byte* linear, ptrdiff_t linear_stride_B,
          host::VectorPath path)
{
    dispatch<true>(path, tiled, region, const_cast<std::byte*>(linear), linear_stride_B);
#ifdef __x86_64__
    // Nothing else orders streaming stores before whatever hands the image to another thread.
    if (region.streaming)
        asm volatile("sfence" ::: "memory");
#endif
}

void untile(std::byte* linear, ptrdiff_t linear_stride_B, const std::byte* tiled, const TiledRegion& region,
            host::VectorPath path)
{
    dispatch<false>(path, const_cast<std::byte*>(tiled), region, linear, linear_stride_B);
}

} // namespace mygpu::layout

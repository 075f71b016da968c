// SPDX-License-Identifier: MIT
#include "mygpu/device/raster/kernels.h"

#include <type_traits>

namespace mygpu::device::raster {

#define MYGPU_KERNELS(path)                                                                                  \
    namespace path {                                                                                         \
    Kernels::SetUp set_up_points, set_up_lines, set_up_triangles;                                            \
    std::remove_pointer_t<decltype(Kernels::cover)> cover;                                                   \
    std::remove_pointer_t<decltype(Kernels::fill_blocks)> fill_blocks;                                       \
    std::remove_pointer_t<decltype(Kernels::stream_rows)> stream_rows;                                       \
    constexpr Kernels kKernels = {                                                                           \
        {set_up_points, set_up_lines, set_up_triangles}, cover, fill_blocks, stream_rows};                   \
    }

MYGPU_KERNELS(portable)
#if defined(__x86_64__)
MYGPU_KERNELS(avx2)
MYGPU_KERNELS(avx512)
#elif defined(__aarch64__)
MYGPU_KERNELS(neon)
#endif

const Kernels& kernels_for([[maybe_unused]] VectorPath path)
{
#if defined(__x86_64__)
    if (path == VectorPath::Avx512)
        return avx512::kKernels;
    if (path == VectorPath::Avx2)
        return avx2::kKernels;
#elif defined(__aarch64__)
    if (path == VectorPath::Neon)
        return neon::kKernels;
#endif
    return portable::kKernels;
}

} // namespace mygpu::device::raster

// SPDX-License-Identifier: MIT
// Unzipping a run of vectors puts its even words in the first half and its odd words in the second. Once
// separates the two words of each element, and twice separates four. Zipping undoes it.
#include "mygpu/device/format/blocks.h"

namespace mygpu::device::format {

using vir::Int;

namespace {

constexpr int64_t kVector_B = kLanes * sizeof(uint32_t);

Words unzip(vir::Builder& b, const Words& vectors, uint32_t count)
{
    Words result;
    for (uint32_t i = 0; i < count; ++i) {
        const uint32_t odd = i / (count / 2);
        const uint32_t first = 2 * (i % (count / 2));
        result[i] = permute(vectors[first], vectors[first + 1],
                            lanes_of(b, [=](uint32_t lane) { return 2 * lane + odd; }));
    }
    return result;
}

Words zip(vir::Builder& b, const Words& vectors, uint32_t count)
{
    Words result;
    for (uint32_t i = 0; i < count; ++i) {
        const Int index =
            lanes_of(b, [=](uint32_t lane) { return (i % 2 * kLanes + lane) / 2 + lane % 2 * kLanes; });
        result[i] = permute(vectors[i / 2], vectors[i / 2 + count / 2], index);
    }
    return result;
}

} // namespace

Words load_block(vir::Builder& b, vir::Scalar address, uint32_t element_B, vir::Access access)
{
    if (element_B <= 4)
        return {b.load(address, access, element_B)};
    const uint32_t count = element_B / 4;
    Words vectors;
    for (uint32_t i = 0; i < count; ++i)
        vectors[i] = b.load(address + i * kVector_B, access);
    for (uint32_t rounds = count / 2; rounds != 0; --rounds)
        vectors = unzip(b, vectors, count);
    return vectors;
}

void store_block(vir::Builder& b, vir::Scalar address, uint32_t element_B, const Words& words,
                 vir::Mask lanes)
{
    if (element_B <= 4)
        return b.store(address, words[0], lanes, element_B);
    const uint32_t count = element_B / 4;
    Words vectors = words;
    for (uint32_t rounds = count / 2; rounds != 0; --rounds)
        vectors = zip(b, vectors, count);
    for (uint32_t i = 0; i < count; ++i) {
        const Int owners = lanes_of(b, [=](uint32_t lane) { return (i * kLanes + lane) / count; });
        b.store(address + i * kVector_B, vectors[i], to_mask(permute(to_int(lanes), owners)));
    }
}

} // namespace mygpu::device::format

// SPDX-License-Identifier: MIT
// GPU memory for one run of a shader: the shader, and random buffers, textures, samplers and images for it.
#pragma once

#include <deque>

#include "mygpu/device/memory_map.h"
#include "mygpu/device/state.h"
#include "mygpu/fuzz/targets.h"

namespace mygpu::fuzz {

/// Each resource is a mapping and an allocation of its own, so that a sanitizer sees the interpreter leave
/// it.
class ShaderResources {
public:
    /// Most textures get the target `usual`.
    ShaderResources(spec::Stage stage, Input code, spec::TextureTarget usual, Dice& dice);

    [[nodiscard]] device::MemoryMap memory() const { return device::MemoryMap(mappings_); }
    /// Returns what the shader has made of its writable resources, and puts their first contents back.
    Bytes take_results();

    uint64_t shader = 0;
    device::State state; ///< lacks only the program

private:
    uint64_t add(Input contents, bool writable = false);
    uint64_t add_random(size_t size_B, bool writable);
    template <typename Make>
    device::Table add_table(const Make& make_entry);
    spec::Texture texture(bool writable);
    spec::Sampler sampler();

    Dice& dice_;
    const spec::TextureTarget usual_;
    std::deque<Bytes> contents_;
    /// Enough for the largest resource, and for a word to be read at its last page.
    using Residency = std::array<uint8_t, 8>;
    std::deque<Residency> residencies_;
    std::vector<device::Mapping> mappings_;
    Bytes first_contents_; ///< of the writable mappings
};

} // namespace mygpu::fuzz

// SPDX-License-Identifier: MIT
// The report's list of textures, with where each level lies.
#pragma once

#include <set>

#include "mygpu/tools/html.h"
#include "mygpu/tools/stream_index.h"

namespace mygpu::tools {

/// The name of a value of one of the specification's enums.
std::string name_in(std::string_view type, uint32_t value);
/// Such as "X8Y8Z8W8 Unorm, Tiled, 4 samples".
std::string describe_image(const spec::Format& format, spec::Tiling tiling, uint32_t samples_log2);

class LayoutList {
public:
    /// Adds the textures and images that a stream binds, unless they are listed already.
    void add(const StreamIndex& index);
    [[nodiscard]] const Html& html() const { return html_; }

private:
    /// `which` is how object labels name the table's entries, but for their numbers.
    void add_table(const StreamIndex& index, uint64_t address, uint32_t count,
                   const StreamIndex::Objects& objects, const std::string& which);
    void add_texture(const StreamIndex& index, const spec::Texture& texture, const std::string& label);

    Html html_;
    std::set<std::pair<spec::Packed<spec::Texture>, std::string>> listed_;
};

} // namespace mygpu::tools

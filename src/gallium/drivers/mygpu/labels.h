// SPDX-License-Identifier: MIT
// The application's markers, debug groups and object labels, which go into streams for the tools.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "gallium/drivers/mygpu/stream.h"

namespace mygpu::driver {

/// The labels that are in force, in a context or at the end of a stream.
struct LabelState {
    std::vector<std::string> groups;  ///< outermost first
    std::vector<std::string> objects; ///< each is WHICH=LABEL
};

class Labels {
public:
    /// Gallium has no calls for groups and objects, so our patches to Mesa send those as markers too.
    void take_marker(std::string_view text);
    /// Mesa names no objects for the draws that it makes for itself. False if there were none.
    bool forget_objects();
    [[nodiscard]] bool has_markers() const { return !markers_.empty(); }

    /// A group may span streams, which run in another order, so each stream names all of its own.
    void emit_groups_and_markers(Stream& stream, LabelState& shown);
    void emit_objects(Stream& stream, LabelState& shown) const;

private:
    LabelState now_;
    std::vector<std::string> markers_; ///< those that wait for the next packet
};

} // namespace mygpu::driver

// SPDX-License-Identifier: MIT
// Asks each of the interfaces through which programs get GL which driver it gives. The tool links none of
// their libraries: it loads them by name, and so finds those that a program would.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace mygpu::tools {

struct EglAnswer {
    std::string renderer; ///< empty if no context can be made
    /// Each API's name and version.
    std::vector<std::pair<std::string, std::string>> versions;
};

/// Nothing if there is no libEGL. Its libraries stay loaded.
std::optional<EglAnswer> ask_egl();

struct Answer {
    enum class Driver : char { Ours = 'o', Another = 'a', None = 'n' };
    Driver driver = Driver::None;
    /// The renderer, or why there is none.
    std::string text;
};

/// Each asks in a process of its own, which another driver may crash. Without a display or a device, the
/// answer names the library that would be used.
Answer ask_glx();
Answer ask_gbm();
Answer ask_osmesa();

Answer answer_from_renderer(const std::string& renderer);

} // namespace mygpu::tools

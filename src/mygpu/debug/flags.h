// SPDX-License-Identifier: MIT
// mygpu's words in MESA_DEBUG.
#pragma once

#include <cstdint>

namespace mygpu::debug {

enum class Flag : uint8_t {
    Cs,         ///< print each submitted stream
    Shaders,    ///< print NIR and disassembly
    ShaderDb,   ///< print shader statistics
    Vir,        ///< print the device's vector IR and machine code
    Layout,     ///< print each resource's layout
    Perf,       ///< report stalls and slow paths
    Sync,       ///< wait for each submission
    Validate,   ///< validate the compiler's IR after each pass
    Linear,     ///< no tiling
    NoCompress, ///< no lossless compression or fast clears
    NoOpt,      ///< no optimisation in the compiler's back end
    NoCache,    ///< no buffer cache
    NoReorder,  ///< submit a batch when the framebuffer changes
    NoThread,   ///< no driver thread
};

/// One bit a flag, read from the environment when the library is loaded.
extern const uint64_t enabled_flags;

inline bool enabled(Flag flag)
{
    return ((enabled_flags >> static_cast<unsigned>(flag)) & 1) != 0;
}

} // namespace mygpu::debug

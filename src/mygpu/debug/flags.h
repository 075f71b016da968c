// SPDX-License-Identifier: MIT
// mygpu's words in MESA_DEBUG.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace mygpu::debug {

enum class Flag : uint8_t {
    Cs,         ///< print each submitted stream
    Addresses,  ///< print GPU addresses in streams, not stable names
    Shaders,    ///< print NIR and disassembly
    ShaderDb,   ///< print shader statistics
    Vir,        ///< print the device's vector IR and machine code
    Layout,     ///< print each resource's layout
    Perf,       ///< report stalls and slow paths
    Sync,       ///< wait for each submission
    Validate,   ///< validate the compiler's IR and the vector IR after each pass
    Linear,     ///< no tiling
    NoCompress, ///< no lossless compression or fast clears
    NoOpt,      ///< no optimisation in the compiler's back end
    NoVirOpt,   ///< no optimisation of the vector IR
    NoCache,    ///< no buffer cache
    NoReorder,  ///< submit a batch when the framebuffer changes
    NoFold,     ///< resolve samples in a pass of its own
    NoHide,     ///< shade fragments that a later draw covers
    NoRun,      ///< end each job without running it
    Help,       ///< list the flags
};

/// One bit a flag, read from the environment when the library is loaded.
extern const uint64_t enabled_flags;

inline bool enabled(Flag flag)
{
    return ((enabled_flags >> static_cast<unsigned>(flag)) & 1) != 0;
}

/// The flags named in a list. Words that are not ours are Mesa's, and are passed over.
uint64_t parse_flags(std::string_view list);

/// What `help` prints.
std::string describe_flags();

} // namespace mygpu::debug

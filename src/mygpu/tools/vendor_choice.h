// SPDX-License-Identifier: MIT
// How the driver is installed.
#pragma once

namespace mygpu::tools {

/// Whether `mygpu enable` is in force.
bool is_enabled();
/// Whether this tool is in a folder unpacked from the relocatable archive.
bool is_from_archive();

} // namespace mygpu::tools

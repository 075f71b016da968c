// SPDX-License-Identifier: MIT
// Whole files, in and out. "-" is the standard input or output. Failures are thrown as Error.
#pragma once

#include <string>
#include <string_view>

namespace mygpu::tools {

std::string read_file(const std::string& path, size_t max_size_B);
void write_file(const std::string& path, std::string_view contents);

} // namespace mygpu::tools

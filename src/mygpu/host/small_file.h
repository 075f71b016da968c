// SPDX-License-Identifier: MIT
// Reads the files in which Linux describes the host.
#pragma once

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <string>

namespace mygpu::host {

/// The first 4 KiB of a file. Empty if it cannot be read.
inline std::string read_small_file(const std::string& path)
{
    const int fd = open(path.c_str(), O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return {};
    std::array<char, 4096> buffer{};
    const ssize_t size = read(fd, buffer.data(), buffer.size());
    close(fd);
    return {buffer.data(), static_cast<size_t>(std::max<ssize_t>(size, 0))};
}

} // namespace mygpu::host

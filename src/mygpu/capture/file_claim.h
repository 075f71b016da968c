// SPDX-License-Identifier: MIT
// Finds a capture a file of its own. All of a program's processes inherit the same MYGPU_CAPTURE.
#pragma once

#include <string>

namespace mygpu::capture {

/// A file is another process's while that one has it locked. It stays so, once unlocked, for the rest of
/// the run: the process that was first given MYGPU_CAPTURE, and all that inherit it. A later run replaces it.
class FileClaim {
public:
    /// Takes `wanted` if it is free, and otherwise that name with the process's id after it.
    explicit FileClaim(const std::string& wanted);
    FileClaim(const FileClaim&) = delete;
    FileClaim& operator=(const FileClaim&) = delete;
    ~FileClaim();

    /// From the root.
    [[nodiscard]] const std::string& path() const { return path_; }

private:
    bool take();

    std::string path_;
    int locked_fd_ = -1;
};

std::string full_path(const std::string& path);

} // namespace mygpu::capture

// SPDX-License-Identifier: MIT
// Reads and writes files, and says why not.
#include "mygpu/tools/files.h"

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>

#include "mygpu/tools/arguments.h"

namespace mygpu::tools {
namespace {

using File = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

[[noreturn]] void fail(const std::string& path)
{
    throw Error(path + ": " + std::strerror(errno));
}

File open_file(const std::string& path, const char* mode, std::FILE* standard)
{
    if (path == "-")
        return {standard, [](std::FILE*) { return 0; }};
    File file(std::fopen(path.c_str(), mode), std::fclose);
    if (!file)
        fail(path);
    return file;
}

} // namespace

std::string read_file(const std::string& path, size_t max_size_B)
{
    const File file = open_file(path, "rb", stdin);
    std::string contents;
    char chunk[BUFSIZ];
    while (const size_t read_B = std::fread(chunk, 1, sizeof chunk, file.get())) {
        if (contents.size() + read_B > max_size_B)
            throw Error(path + ": the file is past the limit of " + std::to_string(max_size_B) + " bytes");
        contents.append(chunk, read_B);
    }
    if (std::ferror(file.get()))
        fail(path);
    return contents;
}

void write_file(const std::string& path, std::string_view contents)
{
    const File file = open_file(path, "wb", stdout);
    if (std::fwrite(contents.data(), 1, contents.size(), file.get()) < contents.size() ||
        std::fflush(file.get()) != 0)
        fail(path);
}

} // namespace mygpu::tools

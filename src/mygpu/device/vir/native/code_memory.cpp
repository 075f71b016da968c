// SPDX-License-Identifier: MIT
// Maps generated code, and names it for perf.
#include "mygpu/device/vir/native/code_memory.h"

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <cinttypes>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <string>

#include <fcntl.h>
#include <sys/auxv.h>
#include <sys/mman.h>
#include <unistd.h>

namespace mygpu::device::vir::native {
namespace {

std::atomic<bool> denied{false};
std::atomic<uint64_t> last_serial{0};

/// Where the CPU can, it lets indirect jumps into our code land only on the places that we have marked.
int code_protection()
{
#if defined(__aarch64__)
    if ((getauxval(AT_HWCAP2) & HWCAP2_BTI) != 0)
        return PROT_READ | PROT_EXEC | PROT_BTI;
#endif
    return PROT_READ | PROT_EXEC;
}

bool names_code_for_perf()
{
    const char* setting = secure_getenv("MYGPU_PERF_MAP");
    return setting != nullptr && std::strcmp(setting, "1") == 0;
}

/// The path and the format are perf's own.
void append_to_perf_map(uintptr_t address, size_t size_B, std::string name)
{
    const std::string path = "/tmp/perf-" + std::to_string(getpid()) + ".map";
    const int file = open(path.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC | O_NOFOLLOW, 0600);
    if (file < 0)
        return;
    std::replace(name.begin(), name.end(), '\n', ' ');
    dprintf(file, "%" PRIxPTR " %zx mygpu %s\n", address, size_B, name.c_str());
    close(file);
}

} // namespace

std::optional<CodeMemory> CodeMemory::create(std::span<const uint8_t> bytes, const char* name)
{
    void* pages = mmap(nullptr, bytes.size(), PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_POPULATE, -1, 0);
    if (pages == MAP_FAILED)
        return std::nullopt;
    CodeMemory memory(pages, bytes.size());
    std::memcpy(pages, bytes.data(), bytes.size());
    // Not every CPU's instruction cache sees what was written.
    __builtin___clear_cache(static_cast<char*>(pages), static_cast<char*>(pages) + bytes.size());
    memory.serial_ = ++last_serial;
    if (mprotect(pages, bytes.size(), code_protection()) != 0) {
        if (errno != ENOMEM && !denied.exchange(true))
            std::fputs("mygpu: executable memory is denied, so shaders are interpreted, which is slow\n",
                       stderr);
        return std::nullopt;
    }
    if (names_code_for_perf())
        append_to_perf_map(memory.address(), bytes.size(), name);
    return memory;
}

bool CodeMemory::is_denied()
{
    return denied.load(std::memory_order_relaxed);
}

CodeMemory::~CodeMemory()
{
    if (pages_ != nullptr)
        munmap(pages_, size_B_);
}

} // namespace mygpu::device::vir::native

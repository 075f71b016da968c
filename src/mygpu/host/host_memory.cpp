// SPDX-License-Identifier: MIT
// Maps buffers' pages, with huge pages for large ones.
#include "mygpu/host/host_memory.h"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>

#include "mygpu/host/headroom.h"

namespace mygpu::host {
namespace {

constexpr size_t kHugePage_B = size_t{2} << 20;
/// In huge pages, a thin line across a larger image would take up more memory than its pixels are worth.
constexpr size_t kMaxInHugePages_B = size_t{512} << 20;

} // namespace

std::shared_ptr<HostMemory> HostMemory::allocate(size_t size_B)
{
    if (size_B > kMaxInHugePages_B)
        return allocate_thinly(size_B);
    // Only whole huge pages are advised, so a buffer never takes more memory than its size.
    const size_t huge_B = size_B / kHugePage_B * kHugePage_B;
    auto memory = std::make_shared<HostMemory>();
    if (!memory->reserve(size_B, huge_B ? kHugePage_B : 1, PROT_READ | PROT_WRITE))
        return nullptr;
    if (huge_B)
        madvise(memory->bytes_.data(), huge_B, MADV_HUGEPAGE);
    return memory;
}

std::shared_ptr<HostMemory> HostMemory::allocate_thinly(size_t size_B)
{
    auto memory = std::make_shared<HostMemory>();
    if (!memory->reserve(size_B, 1, PROT_NONE, MAP_NORESERVE))
        return nullptr;
    const std::span<std::byte> all = memory->reserved_;
    // Under mlockall(), every page would come into being as soon as it could be accessed.
    munlock(all.data(), all.size());
    madvise(all.data(), all.size(), MADV_NOHUGEPAGE);
    return mprotect(all.data(), all.size(), PROT_READ | PROT_WRITE) == 0 ? memory : nullptr;
}

std::shared_ptr<HostMemory> HostMemory::borrow(std::span<std::byte> bytes)
{
    // This does nothing but fail where there is a hole.
    const size_t skew_B = reinterpret_cast<uintptr_t>(bytes.data()) % sysconf(_SC_PAGESIZE);
    if (msync(bytes.data() - skew_B, skew_B + bytes.size(), MS_ASYNC) != 0)
        return nullptr;
    auto memory = std::make_shared<HostMemory>();
    memory->bytes_ = bytes;
    return memory;
}

std::shared_ptr<HostMemory> HostMemory::map_file(int fd, uint64_t offset_B, size_t size_B, bool writable)
{
    auto memory = std::make_shared<HostMemory>();
    if (!memory->reserve(size_B, 1, PROT_READ))
        return nullptr;
    const void* mapped = mmap(memory->bytes_.data(), size_B, PROT_READ | (writable ? PROT_WRITE : 0),
                              MAP_SHARED | MAP_FIXED, fd, static_cast<off_t>(offset_B));
    memory->writable_ = writable;
    return mapped == MAP_FAILED ? nullptr : memory;
}

std::shared_ptr<HostMemory> HostMemory::map_padded_file(int fd, uint64_t offset_B, size_t size_B,
                                                        bool writable)
{
    auto memory = std::make_shared<HostMemory>();
    const size_t padded_B = size_B + kSlack_B;
    void* mapped = mmap(nullptr, padded_B, PROT_READ | (writable ? PROT_WRITE : 0), MAP_SHARED, fd,
                        static_cast<off_t>(offset_B));
    if (mapped == MAP_FAILED)
        return nullptr;
    memory->reserved_ = {static_cast<std::byte*>(mapped), padded_B};
    memory->bytes_ = memory->reserved_.first(size_B);
    memory->writable_ = writable;
    return memory;
}

HostMemory::~HostMemory()
{
    if (!reserved_.empty())
        munmap(reserved_.data(), reserved_.size());
}

bool HostMemory::reserve(size_t size_B, size_t alignment_B, int protection, int flags)
{
    const size_t reserved_B = size_B + kSlack_B + alignment_B - 1;
    // Under mlockall(), the kernel would fill the headroom with pages if it could be accessed.
    void* mapped =
        mmap(nullptr, kHeadroom_B + reserved_B, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | flags, -1, 0);
    if (mapped == MAP_FAILED)
        return false;
    munmap(mapped, kHeadroom_B);
    std::byte* const start = static_cast<std::byte*>(mapped) + kHeadroom_B;
    reserved_ = {start, reserved_B};
    bytes_ = reserved_.subspan(-reinterpret_cast<uintptr_t>(start) % alignment_B, size_B);
    return mprotect(start, reserved_B, protection) == 0;
}

void expect_to_fill(std::span<std::byte> buffer, size_t offset_B, size_t size_B)
{
    if (buffer.size() <= kMaxInHugePages_B || size_B < kHugePage_B)
        return;
    // It is rounded outwards, so that neighbouring parts join up and take one of the process's mappings.
    const size_t skew_B = reinterpret_cast<uintptr_t>(buffer.data()) % kHugePage_B;
    const size_t begin_B = std::max((skew_B + offset_B) / kHugePage_B * kHugePage_B, skew_B) - skew_B;
    const size_t end_B = (skew_B + offset_B + size_B + kHugePage_B - 1) / kHugePage_B * kHugePage_B - skew_B;
    madvise(&buffer[begin_B], std::min(end_B, buffer.size()) - begin_B, MADV_HUGEPAGE);
}

void discard_pages(std::span<std::byte> pages)
{
    // Only shared memory takes the first advice. The second is for private memory, unless that is locked.
    if (madvise(pages.data(), pages.size(), MADV_REMOVE) != 0 &&
        madvise(pages.data(), pages.size(), MADV_DONTNEED) != 0)
        std::ranges::fill(pages, std::byte{});
}

uint64_t physical_memory_B()
{
    return static_cast<uint64_t>(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE);
}

} // namespace mygpu::host

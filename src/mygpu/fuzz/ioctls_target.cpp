// SPDX-License-Identifier: MIT
// Any series of calls that make, map, commit and fill buffers is either refused or does what a plain model
// says.
//
// Each call is four bytes: what to do, and three numbers. The model has a flag and a value for each sparse
// page.
#include <map>
#include <optional>

#include "mygpu/embedded/file.h"
#include "mygpu/fuzz/targets.h"
#include "mygpu/spec/commands.h"

namespace mygpu::fuzz {
namespace {

constexpr uint64_t kPage_B = DRM_MYGPU_SPARSE_PAGE_SIZE;
constexpr uint64_t kStream = embedded::kAddressStart;
constexpr uint64_t kFirstPage = 2 * embedded::kAddressStart;
constexpr size_t kMaxCalls = 64;

enum class Call : uint8_t { Create, CreateSparse, Close, Map, Unmap, Commit, Uncommit, Fill };

/// Most numbers are a few pages. The rest are not whole pages, or are past every limit.
uint64_t to_bytes(uint8_t number)
{
    return number < 224   ? number % 16 * kPage_B
           : number < 240 ? number * uint64_t{DRM_MYGPU_PAGE_SIZE} + 2048
                          : -((256 - number) * kPage_B);
}

class Client {
public:
    Client()
    {
        drm_mygpu_gem_create buffer{DRM_MYGPU_PAGE_SIZE};
        file_.ioctl(DRM_IOCTL_MYGPU_GEM_CREATE, &buffer);
        drm_mygpu_vm_bind mapping{.handle = buffer.handle, .address = kStream, .size = buffer.size};
        file_.ioctl(DRM_IOCTL_MYGPU_VM_BIND, &mapping);
        stream_ = map_for_cpu(buffer.handle, buffer.size);
        file_.ioctl(DRM_IOCTL_MYGPU_QUEUE_CREATE, &queue_);
    }

    /// False if it is refused.
    bool call(Input bytes)
    {
        const uint64_t address = kFirstPage + to_bytes(bytes[1]);
        const uint64_t size_B = to_bytes(bytes[2]);
        const auto what = static_cast<Call>(bytes[0] % 8);
        switch (what) {
        case Call::Create:
        case Call::CreateSparse:
            return create(size_B, what == Call::CreateSparse);
        case Call::Close:
            return ioctl(DRM_IOCTL_GEM_CLOSE, drm_gem_close{handle(bytes[3])});
        case Call::Map:
            return map(handle(bytes[3]), address, size_B);
        case Call::Unmap:
            return unmap(address, size_B);
        case Call::Commit:
        case Call::Uncommit:
            return bind(address, size_B, what == Call::Commit);
        case Call::Fill:
            break;
        }
        return fill(address, size_B, bytes[3]);
    }

    void check() const
    {
        for (const auto& [handle, buffer] : buffers_) {
            const std::byte* const table = buffer.bytes.get() + buffer.pages.size() * kPage_B;
            for (size_t i = 0; i < buffer.pages.size(); ++i) {
                const Page& page = buffer.pages[i];
                const std::byte* const first = buffer.bytes.get() + i * kPage_B;
                if (first[0] != page.value || first[kPage_B - 1] != page.value ||
                    (buffer.sparse && table[i] != std::byte{page.committed}))
                    report_finding("page " + std::to_string(i) + " is not as the calls should have left it");
            }
        }
    }

private:
    struct Page {
        bool committed = false;
        std::byte value{};
    };
    struct Buffer {
        bool sparse = false;
        std::shared_ptr<std::byte> bytes;
        std::vector<Page> pages;
    };
    struct Range {
        bool sparse = false;
        std::span<Page> pages;
    };

    template <typename Arguments>
    bool ioctl(unsigned long request, Arguments&& args)
    {
        return file_.ioctl(request, &args) == 0;
    }

    /// The first handle is the stream's.
    static uint32_t handle(uint8_t number) { return 2 + number % 4; }

    std::shared_ptr<std::byte> map_for_cpu(uint32_t handle, uint64_t size_B)
    {
        drm_mygpu_gem_mmap_offset args{handle};
        ioctl(DRM_IOCTL_MYGPU_GEM_MMAP_OFFSET, args);
        return file_.mmap(args.offset, size_B);
    }

    /// Nothing unless it is whole pages of one mapping.
    [[nodiscard]] std::optional<Range> find(uint64_t address, uint64_t size_B) const
    {
        const auto after = mappings_.upper_bound(address);
        if (after == mappings_.begin() || size_B == 0 || (address | size_B) % kPage_B != 0)
            return std::nullopt;
        const auto& [start, whole] = *std::prev(after);
        const uint64_t first = (address - start) / kPage_B;
        if (first + size_B / kPage_B > whole.pages.size())
            return std::nullopt;
        return Range{whole.sparse, whole.pages.subspan(first, size_B / kPage_B)};
    }

    bool create(uint64_t size_B, bool sparse)
    {
        drm_mygpu_gem_create args{size_B, sparse ? DRM_MYGPU_GEM_SPARSE : 0U};
        if (!ioctl(DRM_IOCTL_MYGPU_GEM_CREATE, args))
            return false;
        buffers_[args.handle] = {
            sparse, map_for_cpu(args.handle, sparse ? drm_mygpu_size_with_residency(size_B) : size_B),
            std::vector<Page>(size_B / kPage_B, {.committed = !sparse})};
        return true;
    }

    bool map(uint32_t handle, uint64_t address, uint64_t size_B)
    {
        if (!ioctl(DRM_IOCTL_MYGPU_VM_BIND,
                   drm_mygpu_vm_bind{.handle = handle, .address = address, .size = size_B}))
            return false;
        Buffer& buffer = buffers_.at(handle);
        if (size_B > buffer.pages.size() * kPage_B)
            report_finding("more was mapped than the buffer has");
        mappings_[address] = {buffer.sparse, std::span(buffer.pages).first(size_B / kPage_B)};
        return true;
    }

    bool unmap(uint64_t address, uint64_t size_B)
    {
        return ioctl(DRM_IOCTL_MYGPU_VM_BIND,
                     drm_mygpu_vm_bind{.op = DRM_MYGPU_BIND_OP_UNMAP, .address = address, .size = size_B}) &&
               mappings_.erase(address) == 1;
    }

    bool bind(uint64_t address, uint64_t size_B, bool commit)
    {
        const drm_mygpu_page_bind bind{commit ? DRM_MYGPU_PAGE_OP_COMMIT : DRM_MYGPU_PAGE_OP_UNCOMMIT, 0,
                                       address, size_B};
        const bool taken = run(
            {.flags = DRM_MYGPU_SUBMIT_BINDS, .binds = {reinterpret_cast<uintptr_t>(&bind), 1, sizeof bind}});
        const std::optional<Range> range = find(address, size_B);
        if (taken != (range && range->sparse))
            report_finding(taken ? "a bad bind was taken" : "a good bind was refused");
        for (Page& page : taken ? range->pages : std::span<Page>())
            page = {commit, commit ? page.value : std::byte{}};
        return taken;
    }

    /// Jobs that fault are another fuzzer's business.
    bool fill(uint64_t address, uint64_t size_B, uint8_t value)
    {
        const std::optional<Range> range = find(address, size_B);
        if (!range)
            return false;
        const auto packet = spec::pack_packet(spec::FillBuffer{address, size_B, {value}, 1});
        const auto end = spec::pack_packet(spec::End{});
        std::memcpy(stream_.get(), packet.data(), sizeof packet);
        std::memcpy(stream_.get() + sizeof packet, end.data(), sizeof end);
        for (Page& page : range->pages)
            page.value = page.committed ? std::byte{value} : std::byte{};
        return run({.stream = kStream});
    }

    /// The embedded device ends such a job before the call returns.
    bool run(drm_mygpu_submit job)
    {
        job.queue = queue_.queue;
        job.flags |= DRM_MYGPU_SUBMIT_MAY_BLOCK;
        return ioctl(DRM_IOCTL_MYGPU_SUBMIT, job);
    }

    embedded::File file_{{}};
    drm_mygpu_queue_create queue_{};
    std::shared_ptr<std::byte> stream_;
    std::map<uint32_t, Buffer> buffers_; ///< by handle, even once that is closed
    std::map<uint64_t, Range> mappings_; ///< by address
};

} // namespace

bool run_ioctls(Input input)
{
    Client client;
    bool all_taken = true;
    for (size_t calls = 0; calls < kMaxCalls && input.size() >= 4; ++calls, input = input.subspan(4)) {
        all_taken &= client.call(input.first(4));
        client.check();
    }
    return all_taken;
}

Bytes ioctls_seed()
{
    const std::pair<Call, std::array<uint8_t, 3>> calls[] = {
        {Call::CreateSparse, {0, 8, 0}}, {Call::Create, {0, 2, 0}},   {Call::Map, {0, 8, 0}},
        {Call::Map, {8, 2, 1}},          {Call::Commit, {1, 3, 0}},   {Call::Fill, {0, 8, 7}},
        {Call::Close, {0, 0, 0}},        {Call::Uncommit, {2, 4, 0}}, {Call::Commit, {0, 6, 0}},
        {Call::Fill, {4, 3, 9}},         {Call::Fill, {8, 1, 5}},     {Call::Unmap, {0, 8, 0}}};
    Bytes seed;
    for (const auto& [call, numbers] : calls) {
        seed.push_back(static_cast<uint8_t>(call));
        append(seed, numbers);
    }
    return seed;
}

} // namespace mygpu::fuzz

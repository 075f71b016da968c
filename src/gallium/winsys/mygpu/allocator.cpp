// SPDX-License-Identifier: MIT
// Creates, imports and recycles buffers.
#include "gallium/winsys/mygpu/allocator.h"

#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

#include "mygpu/host/clock.h"

namespace mygpu::winsys {
namespace {

/// Up to this size, clearing a cached object is cheaper than the page faults of a new one. Above it, new
/// memory comes in huge pages, and costs nothing where it is never touched.
constexpr uint64_t kMaxCleared_B = 2 << 20;

} // namespace

class Allocator::Allocation final : public Buffer {
public:
    explicit Allocation(std::shared_ptr<Allocator> allocator) : allocator_(std::move(allocator)) {}
    ~Allocation() override
    {
        if (object)
            allocator_->release(*this);
    }

    void place(GemObject& home, uint64_t offset_B, uint64_t size_B)
    {
        object = &home;
        address_ = home.address() + offset_B;
        bytes_ = home.bytes().subspan(offset_B, size_B);
        sparse_ = home.kind() == GemObject::Kind::Sparse;
        user_memory_ = home.kind() == GemObject::Kind::UserMemory;
    }

    int export_dma_buf() override { return shared ? object->export_dma_buf() : -1; }

    bool wait_for_sharers(bool writing, bool block) override
    {
        pollfd dma_buf{export_dma_buf(), static_cast<short>(writing ? POLLOUT : POLLIN)};
        if (dma_buf.fd < 0)
            return true;
        int ready = 0;
        do {
            ready = poll(&dma_buf, 1, block ? -1 : 0);
        } while (ready < 0 && errno == EINTR);
        close(dma_buf.fd);
        return ready != 0;
    }

    void read_committed(uint64_t offset_B, std::span<std::byte> to) const override
    {
        while (!to.empty()) {
            const size_t size_B = std::min(to.size(), kSparsePage_B - offset_B % kSparsePage_B);
            if (object->residency()[offset_B / kSparsePage_B] != std::byte{})
                std::memcpy(to.data(), &bytes_[offset_B], size_B);
            offset_B += size_B;
            to = to.subspan(size_B);
        }
    }

    GemObject* object = nullptr;
    std::optional<Slabs::Slot> slot;
    bool shared = false;

private:
    std::shared_ptr<Allocator> allocator_;
};

Allocator::Allocator(std::shared_ptr<Transport> transport, uint64_t address_start, uint64_t address_end,
                     bool recycle)
    : transport_(std::move(transport)), recycle_(recycle),
      address_space_(address_start, address_end, recycle), cache_(address_space_)
{
}

BufferRef Allocator::create(uint64_t size_B, BufferOptions options)
{
    if (!transport_->usable())
        return nullptr;
    if (options.sparse)
        return create_sparse(size_B);
    const auto buffer = std::make_shared<Allocation>(shared_from_this());
    const bool recycled = recycle_ && !options.shareable;
    const uint64_t needed_B = std::max<uint64_t>(size_B, 1);
    bool zero = false;
    {
        const std::lock_guard lock(mutex_);
        if (recycled && needed_B <= Slabs::kMaxSlot_B) {
            buffer->slot = acquire_slot(needed_B);
            if (!buffer->slot)
                return nullptr;
            buffer->place(buffer->slot->object(), buffer->slot->offset_B, size_B);
            zero = buffer->slot->zero;
        } else {
            const Acquired acquired =
                acquire(needed_B, recycled && (!options.zeroed || size_B <= kMaxCleared_B));
            if (!acquired.object)
                return nullptr;
            buffer->place(*acquired.object, 0, size_B);
            zero = acquired.zero;
        }
        if (options.shareable) {
            shared_[buffer->object->handle()] = {buffer->object, 1};
            buffer->shared = true;
        }
    }
    if (options.zeroed && !zero)
        std::memset(buffer->bytes().data(), 0, size_B);
    return buffer;
}

BufferRef Allocator::create_sparse(uint64_t size_B)
{
    size_B = (std::max<uint64_t>(size_B, 1) + kSparsePage_B - 1) / kSparsePage_B * kSparsePage_B;
    const auto buffer = std::make_shared<Allocation>(shared_from_this());
    const std::lock_guard lock(mutex_);
    GemObject* const object = create_object(size_B, GemObject::Kind::Sparse);
    if (!object)
        return nullptr;
    buffer->place(*object, 0, size_B);
    return buffer;
}

BufferRef Allocator::import_user_memory(std::span<std::byte> bytes)
{
    const uint64_t skew_B = reinterpret_cast<uintptr_t>(bytes.data()) % kPage_B;
    const std::span pages(bytes.data() - skew_B, whole_pages_B(skew_B + bytes.size()));
    const auto buffer = std::make_shared<Allocation>(shared_from_this());
    const std::lock_guard lock(mutex_);
    GemObject* const object = address_space_.add(GemObject::borrow(*transport_, pages));
    if (!object)
        return nullptr;
    buffer->place(*object, skew_B, bytes.size());
    return buffer;
}

BufferRef Allocator::import_dma_buf(int fd)
{
    const off_t size_B = lseek(fd, 0, SEEK_END);
    if (size_B <= 0)
        return nullptr;
    const auto buffer = std::make_shared<Allocation>(shared_from_this());
    // Held throughout, so that the handle cannot be closed between being returned and being counted.
    const std::lock_guard lock(mutex_);
    drm_prime_handle args{.fd = fd};
    if (transport_->ioctl(DRM_IOCTL_PRIME_FD_TO_HANDLE, &args) != 0)
        return nullptr;
    return share(*buffer, args.handle, size_B) ? buffer : nullptr;
}

BufferRef Allocator::import_mapping(int fd, uint64_t offset_B, uint64_t size_B)
{
    const auto buffer = std::make_shared<Allocation>(shared_from_this());
    const std::lock_guard lock(mutex_);
    const std::optional<uint32_t> handle = transport_->import_mapping(fd, offset_B, size_B);
    return handle && share(*buffer, *handle, size_B) ? buffer : nullptr;
}

/// Makes a buffer one more user of an imported handle.
bool Allocator::share(Allocation& buffer, uint32_t handle, uint64_t size_B)
{
    Shared& shared = shared_[handle];
    if (!shared.object)
        shared.object = address_space_.add(GemObject::adopt(*transport_, handle, whole_pages_B(size_B)));
    if (!shared.object) {
        shared_.erase(handle);
        return false;
    }
    ++shared.users;
    buffer.shared = true;
    buffer.place(*shared.object, 0, std::min(size_B, shared.object->size_B()));
    return true;
}

uint32_t Allocator::handle_of(const Buffer& buffer)
{
    return static_cast<const Allocation&>(buffer).object->handle();
}

void Allocator::expire()
{
    const std::lock_guard lock(mutex_);
    if (cache_.size_B() != 0)
        cache_.expire(host::monotonic_ns());
}

decode::Memory Allocator::snapshot(std::span<const BufferRef> in_use)
{
    const std::lock_guard lock(mutex_);
    decode::Memory memory;
    for (const auto& [address, object] : address_space_.objects()) {
        decode::MappedRange region{address, object->bytes(), object->mapping()};
        region.residency = object->residency();
        if (object->kind() == GemObject::Kind::UserMemory) {
            region.off_limits =
                std::ranges::none_of(in_use, [handle = object->handle()](const BufferRef& buffer) {
                    return handle_of(*buffer) == handle;
                });
        } else if (object->kind() != GemObject::Kind::Imported) {
            region.backing =
                transport_->is_kernel_driver() ? host::Backing::SharedMemory : host::Backing::Anonymous;
        }
        memory.add(std::move(region));
    }
    return memory;
}

Allocator::Acquired Allocator::acquire(uint64_t size_B, bool from_cache)
{
    size_B = whole_pages_B(size_B);
    if (GemObject* cached = from_cache ? cache_.take(size_B) : nullptr)
        return {cached, false};
    // A large buffer displaces as much from the cache, which therefore adds little to peak memory.
    if (size_B > kMaxCleared_B)
        cache_.shrink_by(size_B);
    return {create_object(size_B, GemObject::Kind::Plain), true};
}

GemObject* Allocator::create_object(uint64_t size_B, GemObject::Kind kind)
{
    GemObject* object = address_space_.add(GemObject::create(*transport_, size_B, kind));
    if (!object && cache_.size_B() != 0) {
        cache_.shrink_by(cache_.size_B());
        object = address_space_.add(GemObject::create(*transport_, size_B, kind));
    }
    return object;
}

std::optional<Slabs::Slot> Allocator::acquire_slot(uint64_t size_B)
{
    if (const auto slot = slabs_.allocate(size_B))
        return slot;
    const Acquired acquired = acquire(Slabs::slab_size_B(size_B), true);
    if (!acquired.object)
        return std::nullopt;
    slabs_.grow(size_B, acquired.object, acquired.zero);
    return slabs_.allocate(size_B);
}

void Allocator::release(const Allocation& allocation)
{
    const std::lock_guard lock(mutex_);
    GemObject* object = allocation.slot ? slabs_.release(*allocation.slot) : allocation.object;
    if (!object)
        return;
    if (allocation.shared) {
        if (--shared_[object->handle()].users != 0)
            return;
        shared_.erase(object->handle());
    }
    // Another process may still be using a shared object.
    if (allocation.shared || !recycle_ || object->kind() != GemObject::Kind::Plain) {
        address_space_.remove(object);
        return;
    }
    const int64_t now_ns = host::monotonic_ns();
    cache_.expire(now_ns);
    cache_.put(object, now_ns);
}

} // namespace mygpu::winsys

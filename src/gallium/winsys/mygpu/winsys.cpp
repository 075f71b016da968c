// SPDX-License-Identifier: MIT
// The winsys, over either transport.
#include "gallium/winsys/mygpu/winsys.h"

#include <atomic>

#include "gallium/winsys/mygpu/queue.h"
#include "gallium/winsys/mygpu/shared_buffers.h"
#include "mygpu/debug/flags.h"
#include "mygpu/host/threads.h"

namespace mygpu::winsys {
namespace {

/// The driver calls from C, and learns of exhausted memory as of any other failure.
template <typename Make>
auto null_if_out_of_memory(const Make& make) -> decltype(make())
try {
    return make();
} catch (const std::bad_alloc&) {
    return {};
}

/// The DRM file that the program has, if any.
struct Caller {
    std::shared_ptr<KmsFile> file;
    bool is_a_display = false;
};

class SystemWinsys final : public Winsys {
public:
    static std::unique_ptr<SystemWinsys> open(const std::shared_ptr<Transport>& transport,
                                              const Caller& caller)
    {
        if (!transport || !transport->has_suitable_device())
            return nullptr;
        const auto param = [&](drm_mygpu_param name) { return transport->param(name).value_or(0); };
        const uint64_t address_start = param(DRM_MYGPU_PARAM_VA_START);
        const uint64_t address_end = param(DRM_MYGPU_PARAM_VA_END);
        if (address_start == 0 || address_end <= address_start)
            return nullptr;

        auto winsys = std::make_unique<SystemWinsys>();
        winsys->transport_ = transport;
        winsys->info_ = {.transport = transport->name(),
                         .vector_path = transport->vector_path_name(),
                         .revision = static_cast<uint32_t>(param(DRM_MYGPU_PARAM_REVISION)),
                         .cores = static_cast<uint32_t>(param(DRM_MYGPU_PARAM_CORES)),
                         .max_buffer_size_B = param(DRM_MYGPU_PARAM_MAX_BUFFER_SIZE),
                         .max_sparse_size_B = param(DRM_MYGPU_PARAM_MAX_SPARSE_SIZE),
                         .user_memory = param(DRM_MYGPU_PARAM_USERPTR) != 0,
                         .sync_file = transport->is_kernel_driver(),
                         .kernel_driver = transport->is_kernel_driver(),
                         .display = caller.is_a_display};
        winsys->allocator_ = std::make_shared<Allocator>(transport, address_start, address_end,
                                                         !debug::enabled(debug::Flag::NoCache));
        winsys->caller_ = caller;
        winsys->shared_.emplace(transport, winsys->allocator_, caller.file, caller.is_a_display);
        winsys->info_.dma_buf = winsys->shared_->can_export();
        winsys->inspector_ = Inspector::from_environment();
        winsys->info_.watched = winsys->inspector_ && winsys->inspector_->shows_streams();
        return winsys;
    }

    ~SystemWinsys() override { delete successor_.load(); }

    [[nodiscard]] const DeviceInfo& info() const override { return info_; }

    BufferRef create_buffer(uint64_t size_B, BufferOptions options) override
    {
        if (size_B > (options.sparse ? info_.max_sparse_size_B : info_.max_buffer_size_B) ||
            (options.sparse && options.shareable))
            return nullptr;
        return null_if_out_of_memory([&] {
            return options.shareable ? live().shared_->create(size_B, options)
                                     : live().allocator_->create(size_B, options);
        });
    }

    DisplayBuffer create_display_buffer(uint32_t row_B, uint32_t rows) override
    {
        return null_if_out_of_memory([&] { return live().shared_->create_for_display(row_B, rows); });
    }

    void update_display() override
    {
        // The buffers that a child of fork() inherited are blank, and the screen is its parent's.
        if (transport_->usable())
            shared_->update_mirrors();
        else if (SystemWinsys* next = successor_.load())
            next->update_display();
    }

    BufferRef import_dma_buf(int fd) override
    {
        return null_if_out_of_memory([&] { return live().shared_->import_dma_buf(fd); });
    }

    BufferRef import_user_memory(std::span<std::byte> bytes) override
    {
        return null_if_out_of_memory([&] { return live().allocator_->import_user_memory(bytes); });
    }

    FenceRef import_sync_file(int fd) override
    {
        return null_if_out_of_memory([&] { return TimelineFence::import_sync_file(live().transport_, fd); });
    }

    std::unique_ptr<Queue> create_queue() override
    {
        host::prepare_to_throw();
        return null_if_out_of_memory([&] {
            const SystemWinsys& self = live();
            return SystemQueue::create(self.transport_, self.allocator_, self.inspector_);
        });
    }

    uint64_t timestamp_ns() override
    {
        const SystemWinsys* self = null_if_out_of_memory([&] { return &live(); });
        return self ? self->transport_->param(DRM_MYGPU_PARAM_TIMESTAMP).value_or(0) : 0;
    }

private:
    /// In a child of fork(), what the render node holds is the parent's, so new things go to a file of its
    /// own.
    SystemWinsys& live()
    {
        if (transport_->usable()) [[likely]]
            return *this;
        SystemWinsys* next = successor_.load();
        if (!next) {
            auto opened = open(transport_->reopen(), caller_);
            if (opened && successor_.compare_exchange_strong(next, opened.get()))
                next = opened.release();
        }
        return next ? next->live() : *this;
    }

    std::shared_ptr<Transport> transport_;
    DeviceInfo info_;
    std::shared_ptr<Allocator> allocator_;
    Caller caller_;
    std::optional<SharedBuffers> shared_;
    std::shared_ptr<Inspector> inspector_;
    std::atomic<SystemWinsys*> successor_{nullptr}; ///< owned; no lock, which another fork() could copy held
};

} // namespace

std::unique_ptr<Winsys> Winsys::open_embedded(int display_fd)
{
    return null_if_out_of_memory([display_fd] {
        const auto file = display_fd >= 0 ? KmsFile::of(display_fd) : nullptr;
        return SystemWinsys::open(Transport::open_embedded(), {file, file != nullptr});
    });
}

std::unique_ptr<Winsys> Winsys::open_drm(int fd)
{
    return null_if_out_of_memory([fd]() -> std::unique_ptr<SystemWinsys> {
        const auto file = KmsFile::of(fd);
        if (!file)
            return nullptr;
        if (const auto transport = Transport::open_drm(fd))
            return SystemWinsys::open(transport, {file, false});
        const Descriptor node(file->is_only_a_display() ? Transport::find_render_node() : -1);
        return node ? SystemWinsys::open(Transport::open_drm(node.get()), {file, true}) : nullptr;
    });
}

} // namespace mygpu::winsys

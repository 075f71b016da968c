// SPDX-License-Identifier: MIT
// The way to the UAPI: a render node, or its stand-in in this process.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>

#include "drm-uapi/mygpu_drm.h"

namespace mygpu::transport {

class Transport {
public:
    static std::shared_ptr<Transport> open_embedded();
    /// Null unless `fd` is a node of mygpu's kernel driver.
    static std::shared_ptr<Transport> open_drm(int fd);
    /// A new descriptor of the first such render node, or -1.
    static int find_render_node();

    virtual ~Transport() = default;
    [[nodiscard]] virtual const char* name() const = 0;
    /// Zero, or an errno. An interrupted call is restarted.
    virtual int ioctl(unsigned long request, void* argument) = 0;
    /// The mapping lasts as long as the pointer. Null on failure.
    virtual std::shared_ptr<std::byte> mmap(uint64_t offset, uint64_t size_B) = 0;
    /// Only a kernel driver can make dma-bufs and sync files, and put its jobs' fences on dma-bufs.
    [[nodiscard]] virtual bool is_kernel_driver() const = 0;
    /// Whether its handles are those of the file that it was opened from.
    [[nodiscard]] virtual bool shares_callers_file() const { return false; }
    /// A handle for part of a device's file, if the transport can reach it.
    virtual std::optional<uint32_t> import_mapping(int /*fd*/, uint64_t /*offset_B*/, uint64_t /*size_B*/)
    {
        return std::nullopt;
    }
    /// False in a child of fork() whose buffers and queues are still its parent's. Every call then fails.
    [[nodiscard]] virtual bool usable() const = 0;
    /// The same device with an address space of its own, for such a child. Null on failure.
    [[nodiscard]] virtual std::shared_ptr<Transport> reopen() const = 0;

    std::optional<uint64_t> param(drm_mygpu_param param)
    {
        drm_mygpu_get_param args{.param = param};
        if (ioctl(DRM_IOCTL_MYGPU_GET_PARAM, &args) != 0)
            return std::nullopt;
        return args.value;
    }

    /// Whether a device answers, and knows all the encodings that we do. One that is too old gets a message.
    bool has_suitable_device();
    /// Of the device, which may run in another process.
    const char* vector_path_name();
};

} // namespace mygpu::transport

// SPDX-License-Identifier: MIT
// The two transports.
#include "mygpu/transport/transport.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>
#include <xf86drm.h>

#include <array>
#include <cstdio>
#include <cstdlib>
#include <map>
#include <string>
#include <string_view>
#include <utility>

#include "mygpu/embedded/file.h"
#include "mygpu/embedded/uapi_values.h"
#include "mygpu/host/fork_hook.h"
#include "mygpu/spec/constants.h"

namespace mygpu::transport {
namespace {

bool is_ours(int fd)
{
    const std::unique_ptr<drmVersion, decltype(&drmFreeVersion)> version(drmGetVersion(fd), drmFreeVersion);
    return version && std::string_view(version->name) == "mygpu";
}

class EmbeddedTransport final : public Transport {
public:
    [[nodiscard]] const char* name() const override { return "embedded"; }
    int ioctl(unsigned long request, void* argument) override { return file_.ioctl(request, argument); }
    std::shared_ptr<std::byte> mmap(uint64_t offset, uint64_t size_B) override
    {
        return file_.mmap(offset, size_B);
    }
    [[nodiscard]] bool is_kernel_driver() const override { return false; }
    std::optional<uint32_t> import_mapping(int fd, uint64_t offset_B, uint64_t size_B) override
    {
        return file_.import_mapping(fd, offset_B, size_B);
    }
    [[nodiscard]] bool usable() const override { return true; }
    [[nodiscard]] std::shared_ptr<Transport> reopen() const override { return open_embedded(); }

private:
    embedded::File file_{device::config_from_environment()};
};

class DrmTransport final : public Transport, public std::enable_shared_from_this<DrmTransport> {
public:
    /// An address space belongs to an open file, and the caller's may serve other screens too. So the render
    /// node is opened anew, unless a sandbox forbids it.
    explicit DrmTransport(int fd) : fork_hook_(fork_mutex_, {}, [this] { leave_to_parent(); })
    {
        if (char* path = drmGetRenderDeviceNameFromFd(fd)) {
            fd_ = open(path, O_RDWR | O_CLOEXEC);
            path_ = path;
            std::free(path);
        }
        shares_callers_file_ = fd_ < 0;
        if (shares_callers_file_)
            fd_ = fcntl(fd, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    }

    ~DrmTransport() override
    {
        const std::lock_guard lock(fork_mutex_);
        if (usable())
            close(std::exchange(fd_, -1));
    }

    [[nodiscard]] const char* name() const override { return "DRM"; }
    int ioctl(unsigned long request, void* argument) override
    {
        return drmIoctl(fd_, request, argument) == 0 ? 0 : errno;
    }

    std::shared_ptr<std::byte> mmap(uint64_t offset, uint64_t size_B) override
    {
        void* start =
            ::mmap(nullptr, size_B, PROT_READ | PROT_WRITE, MAP_SHARED, fd_, static_cast<off_t>(offset));
        if (start == MAP_FAILED)
            return nullptr;
        const auto unmap = [self = shared_from_this(), size_B](std::byte* bytes) {
            const std::lock_guard lock(self->fork_mutex_);
            self->mappings_.erase(bytes);
            munmap(bytes, size_B);
        };
        std::shared_ptr<std::byte> mapping(static_cast<std::byte*>(start), unmap);
        const std::lock_guard lock(fork_mutex_);
        mappings_[mapping.get()] = size_B;
        return mapping;
    }

    [[nodiscard]] bool is_kernel_driver() const override { return true; }
    [[nodiscard]] bool shares_callers_file() const override { return shares_callers_file_; }
    [[nodiscard]] bool usable() const override { return fd_ >= 0; }

    [[nodiscard]] std::shared_ptr<Transport> reopen() const override
    {
        const int node = open(path_.c_str(), O_RDWR | O_CLOEXEC);
        if (node < 0)
            return nullptr;
        auto transport = open_drm(node);
        close(node);
        return transport;
    }

private:
    /// A child's copies of the contexts write to their buffers even as they are flushed or destroyed, so
    /// those become zeros of its own. Neither do they then keep the parent's file open.
    void leave_to_parent()
    {
        if (!usable())
            return;
        close(std::exchange(fd_, -1));
        for (const auto& [start, size_B] : mappings_)
            ::mmap(start, size_B, PROT_READ | PROT_WRITE,
                   MAP_FIXED | MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    }

    int fd_ = -1;
    bool shares_callers_file_ = false;
    std::string path_;
    std::mutex fork_mutex_;
    std::map<std::byte*, uint64_t> mappings_; ///< each one's size
    host::ForkHook fork_hook_;
};

} // namespace

std::shared_ptr<Transport> Transport::open_embedded()
{
    return std::make_shared<EmbeddedTransport>();
}

std::shared_ptr<Transport> Transport::open_drm(int fd)
{
    if (!is_ours(fd))
        return nullptr;
    auto transport = std::make_shared<DrmTransport>(fd);
    return transport->usable() ? transport : nullptr;
}

bool Transport::has_suitable_device()
{
    const std::optional<uint64_t> revision = param(DRM_MYGPU_PARAM_REVISION);
    if (revision && *revision < spec::kRevision)
        std::fprintf(stderr, "mygpu: the device has revision %u, but this driver needs %u\n",
                     static_cast<unsigned>(*revision), spec::kRevision);
    return revision.value_or(0) >= spec::kRevision;
}

const char* Transport::vector_path_name()
{
    using host::VectorPath;
    const uint64_t number = param(DRM_MYGPU_PARAM_VECTOR_PATH).value_or(0);
    for (const VectorPath path : host::kVectorPaths) {
        if (embedded::to_uapi(path) == number)
            return host::name_of(path);
    }
    return "unknown";
}

int Transport::find_render_node()
{
    std::array<drmDevicePtr, 64> devices{};
    const int count = std::max(drmGetDevices2(0, devices.data(), devices.size()), 0);
    int found = -1;
    for (const drmDevice* device : std::span(devices).first(count)) {
        if (found >= 0 || (device->available_nodes & 1 << DRM_NODE_RENDER) == 0)
            continue;
        found = open(device->nodes[DRM_NODE_RENDER], O_RDWR | O_CLOEXEC);
        if (found >= 0 && !is_ours(found))
            close(std::exchange(found, -1));
    }
    drmFreeDevices(devices.data(), count);
    return found;
}

} // namespace mygpu::transport

// SPDX-License-Identifier: MIT
// An open file with two mapped buffers, for tests that make the ioctls themselves.
#pragma once

#include "gallium/winsys/mygpu/gem_object.h"
#include "gallium/winsys/mygpu/tests/transports.h"
#include "mygpu/decode/tests/stream_builder.h"
#include "mygpu/host/clock.h"

namespace mygpu::winsys {

inline constexpr uint64_t kStreams = uint64_t{1} << 32;
inline constexpr uint64_t kResults = uint64_t{2} << 32;
inline constexpr uint64_t kFree = uint64_t{3} << 32;
inline constexpr uint32_t kNoSuchHandle = 0x7654321;

template <typename T>
drm_mygpu_array array_of(const std::vector<T>& elements)
{
    return {reinterpret_cast<uintptr_t>(elements.data()), static_cast<uint32_t>(elements.size()), sizeof(T)};
}

class Uapi : public TransportTest {
protected:
    void SetUp() override
    {
        ASSERT_TRUE(streams->bind(kStreams));
        ASSERT_TRUE(results->bind(kResults));
    }

    template <typename T>
    int call(unsigned long request, T&& args)
    {
        return transport->ioctl(request, &args);
    }

    int bind(drm_mygpu_vm_bind args) { return call(DRM_IOCTL_MYGPU_VM_BIND, args); }

    uint32_t new_queue(uint32_t progress_handle = 0)
    {
        drm_mygpu_queue_create args{.progress_handle = progress_handle};
        EXPECT_EQ(call(DRM_IOCTL_MYGPU_QUEUE_CREATE, args), 0);
        return args.queue;
    }

    uint32_t new_syncobj(uint32_t flags = 0)
    {
        drm_syncobj_create args{.flags = flags};
        EXPECT_EQ(call(DRM_IOCTL_SYNCOBJ_CREATE, args), 0);
        return args.handle;
    }

    template <typename... Packets>
    uint64_t stream(const Packets&... packets)
    {
        const uint64_t address = builder.here();
        builder.emit(packets..., spec::End{});
        return address;
    }

    int submit(uint32_t queue, uint64_t address, const std::vector<drm_mygpu_sync>& signals,
               const std::vector<drm_mygpu_sync>& waits = {})
    {
        return call(DRM_IOCTL_MYGPU_SUBMIT,
                    drm_mygpu_submit{queue, 0, address, array_of(waits), array_of(signals)});
    }

    int wait(uint32_t syncobj, uint64_t point = 0, uint32_t flags = 0, int64_t timeout_ns = 100'000'000'000)
    {
        return call(DRM_IOCTL_SYNCOBJ_TIMELINE_WAIT,
                    drm_syncobj_timeline_wait{reinterpret_cast<uintptr_t>(&syncobj),
                                              reinterpret_cast<uintptr_t>(&point),
                                              host::monotonic_ns() + timeout_ns, 1, flags});
    }

    /// Runs a stream to its end.
    drm_mygpu_queue_status run(uint64_t address, uint32_t queue = 0)
    {
        drm_mygpu_queue_status status{.queue = queue ? queue : new_queue()};
        const uint32_t done = new_syncobj();
        EXPECT_EQ(submit(status.queue, address, {{done}}), 0);
        EXPECT_EQ(wait(done), 0);
        EXPECT_EQ(call(DRM_IOCTL_MYGPU_QUEUE_STATUS, status), 0);
        return status;
    }

    static uint32_t word(const GemObject& object, size_t index = 0)
    {
        return reinterpret_cast<const uint32_t*>(object.bytes().data())[index];
    }

    std::shared_ptr<Transport> transport = open_transport();
    std::unique_ptr<GemObject> streams = GemObject::create(*transport, 4 * kPage_B);
    std::unique_ptr<GemObject> results = GemObject::create(*transport, 2 * kPage_B);
    decode::StreamBuilder builder{streams->bytes(), kStreams};
};

} // namespace mygpu::winsys

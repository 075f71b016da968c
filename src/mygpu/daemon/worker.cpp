// SPDX-License-Identifier: MIT
// Maps, unmaps and runs.
#include "mygpu/daemon/worker.h"

#include <sys/ioctl.h>

#include <cerrno>
#include <cstdio>
#include <system_error>

#include "mygpu/embedded/address_space.h"
#include "mygpu/embedded/uapi_values.h"
#include "mygpu/host/host_memory.h"

namespace mygpu::daemon {
namespace {

/// False once the ring is revoked.
bool call(int ring, unsigned long request, void* argument)
{
    while (ioctl(ring, request, argument) != 0) {
        if (errno == ENODEV)
            return false;
        if (errno != EINTR)
            throw std::system_error(errno, std::generic_category(), "the ring");
    }
    return true;
}

void map(int ring, const mygpu_command& command, embedded::AddressSpace& address_space)
{
    const bool writable = (command.flags & DRM_MYGPU_BIND_READ_ONLY) == 0;
    auto memory = host::HostMemory::map_padded_file(ring, command.address, command.size, writable);
    // Another driver's buffer has no page to spare.
    if (!memory)
        memory = host::HostMemory::map_file(ring, command.address, command.size, writable);
    if (memory)
        address_space.map({command.address, memory->bytes(), writable, memory});
    else if (errno != ENOENT)
        std::perror("mygpud: a buffer cannot be mapped, and a job that uses it will fault");
}

} // namespace

void serve_ring(int ring, const device::Config& config)
{
    device::Device device(config);
    embedded::AddressSpace address_space;
    for (mygpu_command command{}; call(ring, MYGPU_RING_NEXT, &command);) {
        if (command.op == MYGPU_COMMAND_MAP) {
            map(ring, command, address_space);
        } else if (command.op == MYGPU_COMMAND_UNMAP) {
            address_space.unmap(command.address, command.size);
        } else {
            drm_mygpu_fault outcome{};
            if (const auto fault = device.execute({address_space.snapshot().get(), command.address})) {
                std::fprintf(stderr, "mygpud: %s\n", device::describe(*fault).c_str());
                outcome = embedded::to_uapi(*fault);
            }
            call(ring, MYGPU_RING_DONE, &outcome);
        }
    }
}

} // namespace mygpu::daemon

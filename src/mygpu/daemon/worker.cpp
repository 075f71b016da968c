// SPDX-License-Identifier: MIT
// Maps, unmaps, commits and runs.
#include "mygpu/daemon/worker.h"

#include <sys/ioctl.h>

#include <cerrno>
#include <cstdio>
#include <system_error>

#include "mygpu/embedded/address_space.h"
#include "mygpu/embedded/sparse.h"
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
    const bool sparse = command.op == MYGPU_COMMAND_MAP_SPARSE;
    const uint64_t size_B = sparse ? drm_mygpu_size_with_residency(command.size) : command.size;
    auto memory = host::HostMemory::map_padded_file(ring, command.address, size_B, writable);
    // Another driver's buffer has no page to spare.
    if (!memory)
        memory = host::HostMemory::map_file(ring, command.address, size_B, writable);
    if (memory && sparse)
        address_space.map(embedded::sparse_mapping(command.address, command.size, memory));
    else if (memory)
        address_space.map({command.address, memory->bytes(), writable, memory});
    else if (errno != ENOENT)
        std::perror("mygpud: a buffer cannot be mapped, and a job that uses it will fault");
}

drm_mygpu_fault run(device::Device& device, const mygpu_command& command, const device::MemoryMap& memory)
{
    if (command.address == 0 && (command.flags & DRM_MYGPU_SUBMIT_BINDS) != 0)
        return {};
    const auto fault = device.execute({&memory, command.address});
    if (!fault)
        return {};
    std::fprintf(stderr, "mygpud: %s\n", device::describe(*fault).c_str());
    return embedded::to_uapi(*fault);
}

} // namespace

void serve_ring(int ring, const device::Config& config)
{
    device::Device device(config);
    embedded::AddressSpace address_space;
    for (mygpu_command command{}; call(ring, MYGPU_RING_NEXT, &command);) {
        if (command.op == MYGPU_COMMAND_MAP || command.op == MYGPU_COMMAND_MAP_SPARSE) {
            map(ring, command, address_space);
        } else if (command.op == MYGPU_COMMAND_UNMAP) {
            address_space.unmap(command.address, command.size);
        } else if (command.op == MYGPU_COMMAND_COMMIT || command.op == MYGPU_COMMAND_UNCOMMIT) {
            address_space.snapshot()->commit(command.address, command.size,
                                             command.op == MYGPU_COMMAND_COMMIT);
        } else {
            drm_mygpu_fault outcome = run(device, command, *address_space.snapshot());
            call(ring, MYGPU_RING_DONE, &outcome);
        }
    }
}

} // namespace mygpu::daemon

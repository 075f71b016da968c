// SPDX-License-Identifier: MIT
#include "mygpu/host/headroom.h"

#include <sys/mman.h>

namespace mygpu::host {

bool has_room(size_t size_B)
{
    void* const probe = mmap(nullptr, size_B + kHeadroom_B, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (probe == MAP_FAILED)
        return false;
    munmap(probe, size_B + kHeadroom_B);
    return true;
}

} // namespace mygpu::host

// SPDX-License-Identifier: MIT
// Binds the memory of each transfer without touching it.
#include "mygpu/device/surface.h"
#include "mygpu/device/transfer/transfer.h"

namespace mygpu::device::transfer {

void note_accesses(const MemoryMap& memory, const spec::CopyBuffer& packet)
{
    (void)memory.writable(packet.destination, packet.size_B);
    (void)memory.readable(packet.source, packet.size_B);
}

void note_accesses(const MemoryMap& memory, const spec::FillBuffer& packet)
{
    (void)memory.writable(packet.destination, packet.size_B);
}

void note_accesses(const MemoryMap& memory, const spec::CopyImage& packet)
{
    (void)bind_surface(memory, packet.destination, true);
    (void)bind_surface(memory, packet.source, false);
}

void note_accesses(const MemoryMap& memory, const spec::FillImage& packet)
{
    (void)bind_surface(memory, packet.destination, true);
}

void note_accesses(const MemoryMap& memory, const spec::ExpandImage& packet)
{
    (void)bind_surface(memory, packet.surface, true);
}

} // namespace mygpu::device::transfer

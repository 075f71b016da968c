// SPDX-License-Identifier: MIT
// The transfer packets. Large ones run on all cores.
#pragma once

#include "mygpu/device/job_context.h"
#include "mygpu/spec/commands.h"

namespace mygpu::device::transfer {

/// Each returns the number of bytes that it covered.
uint64_t execute(const JobContext& job, const spec::CopyBuffer& packet);
uint64_t execute(const JobContext& job, const spec::FillBuffer& packet);
uint64_t execute(const JobContext& job, const spec::CopyImage& packet);
uint64_t execute(const JobContext& job, const spec::FillImage& packet);
uint64_t execute(const JobContext& job, const spec::ExpandImage& packet);

/// Each tells the thread's Watch what execute() would read and write.
void note_accesses(const MemoryMap& memory, const spec::CopyBuffer& packet);
void note_accesses(const MemoryMap& memory, const spec::FillBuffer& packet);
void note_accesses(const MemoryMap& memory, const spec::CopyImage& packet);
void note_accesses(const MemoryMap& memory, const spec::FillImage& packet);
void note_accesses(const MemoryMap& memory, const spec::ExpandImage& packet);

} // namespace mygpu::device::transfer

// SPDX-License-Identifier: MIT
// Each job gives a seed for the command processor and a capture of its own; each shader gives code and a
// listing.
#include "mygpu/fuzz/seeds.h"

#include <zstd.h>

#include "mygpu/capture/player.h"
#include "mygpu/fuzz/job_image.h"
#include "mygpu/isa/instruction.h"

namespace mygpu::fuzz {
namespace {

using capture::RecordType;

constexpr size_t kMaxSeed_B = 12 << 10;
constexpr size_t kMaxCapturedBlocks = 24;

/// Its checksum is left as zero, for the target to fill in.
template <typename Head>
void add_record(Bytes& file, RecordType type, const Head& head, Input tail = {}, bool compress = false)
{
    Bytes plain;
    append(plain, std::array{head});
    append(plain, tail);
    Bytes stored(plain.size() - 1);
    const size_t stored_B = ZSTD_compress(stored.data(), stored.size(), plain.data(), plain.size(), 1);
    if (compress && ZSTD_isError(stored_B) == 0)
        stored.resize(stored_B);
    else
        stored = plain;
    append(file, std::array{capture::RecordHeader{type, static_cast<uint32_t>(plain.size()), stored.size()}});
    append(file, stored);
}

Bytes capture_of(const JobImage& job)
{
    Bytes file;
    append(file, std::array{capture::FileHeader{}});
    // Buffers and images are left out: the decoder does not read them, and each mapping costs system calls.
    const auto extent_of = [&](size_t i) {
        return capture::AddressRange{JobImage::mapping_address(i), job.blocks[i].mapped_B()};
    };
    for (size_t i = 0; i < job.blocks.size(); ++i) {
        if (job.blocks[i].extent_B != 0)
            continue;
        add_record(file, RecordType::Map, extent_of(i));
        add_record(file, RecordType::Data, job.address_of(i), job.blocks[i].bytes, i % 8 == 7);
    }
    const capture::AddressRange sparse{JobImage::mapping_address(JobImage::kMaxBlocks),
                                       4 * DRM_MYGPU_SPARSE_PAGE_SIZE};
    add_record(file, RecordType::MapSparse, sparse);
    add_record(file, RecordType::Commit, sparse);
    add_record(file, RecordType::Uncommit, capture::AddressRange{sparse.address, DRM_MYGPU_SPARSE_PAGE_SIZE});
    add_record(file, RecordType::Job, capture::JobRecord{job.address_of(0)});
    add_record(file, RecordType::Outcome, drm_mygpu_fault{},
               as_input(std::array{capture::MappingHash{job.address_of(0)}}));
    add_record(file, RecordType::Unmap, extent_of(0));
    return file;
}

} // namespace

void add_seeds(const std::string& capture_path, Seeds& seeds)
{
    const auto add = [&](std::string_view target, Input seed) {
        if (seed.size() <= kMaxSeed_B)
            seeds[target].emplace(seed.begin(), seed.end());
    };
    add("ioctls", ioctls_seed());
    capture::Player player(capture_path);
    while (const auto captured = player.next_job()) {
        JobImage job = JobImage::gather(player.memory(), captured->stream_address);
        job.choice = job.blocks.size();
        add("commands", job.serialise());
        if (job.blocks.size() <= kMaxCapturedBlocks)
            add("capture", capture_of(job));
        job.walk([&](const Site& site) {
            if (site.field->pointee != decode::Pointee::Code || job.get(site) == 0)
                return;
            const Bytes& code = job.blocks[JobImage::block_at(job.get(site))].bytes;
            const auto* descriptor =
                reinterpret_cast<const std::byte*>(&job.blocks[site.block].bytes[site.offset_B]);
            Bytes shader = {
                static_cast<uint8_t>(spec::unpack<spec::Shader>(descriptor).value_or(spec::Shader{}).stage),
                static_cast<uint8_t>(code.size() / 4), 0, 0};
            append(shader, code);
            add("shader", shader);
            add("assembler", as_input(isa::disassemble(words_of(code))));
        });
    }
}

} // namespace mygpu::fuzz

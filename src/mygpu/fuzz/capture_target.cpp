// SPDX-License-Identifier: MIT
// Any file is either refused with a message, or read and decoded to its end.
#include <sys/mman.h>
#include <unistd.h>

#include <cstring>

#include "mygpu/capture/player.h"
#include "mygpu/decode/decoder.h"
#include "mygpu/decode/json_sink.h"
#include "mygpu/decode/text_sink.h"
#include "mygpu/fuzz/targets.h"

namespace mygpu::fuzz {
namespace {

/// To commit all that a capture may map would take seconds, and look like a hang.
constexpr uint64_t kMaxMapped_B = uint64_t{128} << 30;

/// Fills in each checksum that is zero, or no changed input would get past the first of them.
void seal(Bytes& file)
{
    capture::FileHeader header;
    if (file.size() < sizeof header)
        return;
    std::memcpy(&header, file.data(), sizeof header);
    if (header.checksum == 0)
        header.checksum = checksum(header);
    std::memcpy(file.data(), &header, sizeof header);

    capture::RecordHeader record;
    for (std::span rest = std::span(file).subspan(sizeof header); rest.size() >= sizeof record;) {
        std::memcpy(&record, rest.data(), sizeof record);
        if (record.stored_B > rest.size() - sizeof record)
            return;
        if (record.checksum == 0)
            record.checksum = checksum(record, std::as_bytes(rest.subspan(sizeof record, record.stored_B)));
        std::memcpy(rest.data(), &record, sizeof record);
        rest = rest.subspan(sizeof record + record.stored_B);
    }
}

std::string store(const Bytes& file)
{
    static const int fd = memfd_create("capture", MFD_CLOEXEC);
    const auto size_B = static_cast<ssize_t>(file.size());
    if (pwrite(fd, file.data(), file.size(), 0) != size_B || ftruncate(fd, size_B) != 0)
        report_finding("the input cannot be put in a file");
    return "/proc/self/fd/" + std::to_string(fd);
}

} // namespace

bool run_capture(Input input)
{
    Bytes file(input.begin(), input.end());
    seal(file);
    static std::FILE* const nowhere = std::fopen("/dev/null", "we");
    decode::TextSink text(nowhere);
    decode::JsonSink json(nowhere);
    // The input's length picks among the options of `mygpu decode`.
    const size_t choice = input.size();
    decode::Decoder decoder(
        (choice & 1) != 0 ? static_cast<decode::Sink&>(json) : text,
        {(choice & 2) != 0, (choice & 4) != 0 ? std::optional(choice >> 3 & 1) : std::nullopt});
    try {
        capture::Player player(store(file), kMaxMapped_B);
        while (const auto job = player.next_job())
            decoder.decode(player.memory(), job->stream_address, job->position, player.binds());
        return true;
    } catch (const capture::Error&) {
        return false;
    }
}

} // namespace mygpu::fuzz

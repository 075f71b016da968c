// SPDX-License-Identifier: MIT
// Records to bytes, and back.
#include "mygpu/capture/record_file.h"

#include <fcntl.h>
#include <unistd.h>
#include <zstd.h>

#include <cerrno>
#include <cstring>

namespace mygpu::capture {
namespace {

constexpr int kCompressionLevel = 1;

} // namespace

RecordWriter::RecordWriter(const std::string& path)
    : fd_(open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666))
{
    if (fd_ < 0)
        throw Error(std::strerror(errno));
}

RecordWriter::~RecordWriter()
{
    close(fd_);
}

void RecordWriter::write(RecordType type, std::span<const std::byte> head, std::span<const std::byte> tail)
{
    if (header_.length_B == 0) {
        FileHeader first;
        first.checksum = checksum(first);
        append(bytes_of(first));
    }
    plain_.assign(head.begin(), head.end());
    plain_.insert(plain_.end(), tail.begin(), tail.end());
    compressed_.resize(plain_.size() - 1);
    const size_t compressed_B = ZSTD_compress(compressed_.data(), compressed_.size(), plain_.data(),
                                              plain_.size(), kCompressionLevel);
    const auto stored =
        ZSTD_isError(compressed_B) ? std::span(plain_) : std::span(compressed_).first(compressed_B);
    RecordHeader record{type, static_cast<uint32_t>(plain_.size()), stored.size()};
    record.checksum = checksum(record, stored);
    append(bytes_of(record));
    append(stored);
}

void RecordWriter::commit()
{
    header_.checksum = checksum(header_);
    // A pipe keeps its first header, which promises nothing.
    if (pwrite(fd_, &header_, sizeof header_, 0) < 0 && errno != ESPIPE)
        throw Error(std::strerror(errno));
}

void RecordWriter::append(std::span<const std::byte> bytes)
{
    header_.length_B += bytes.size();
    while (!bytes.empty()) {
        const ssize_t written_B = ::write(fd_, bytes.data(), bytes.size());
        if (written_B < 0 && errno != EINTR)
            throw Error(std::strerror(errno));
        bytes = bytes.subspan(std::max<ssize_t>(written_B, 0));
    }
}

RecordReader::RecordReader(const std::string& path)
    : path_(path), file_(std::fopen(path == "-" ? "/dev/stdin" : path.c_str(), "rbe"), std::fclose)
{
    if (!file_)
        reject(std::strerror(errno));
    const size_t read_B = read(&header_, sizeof header_);
    if (read_B == 0)
        reject("the file is empty");
    // What was not read still has its default value.
    if (header_.magic != kMagic)
        reject("this is not a mygpu capture");
    if (header_.version > kVersion) {
        reject("the capture is too new: its format is version " + std::to_string(header_.version) +
               ", and this program reads up to " + std::to_string(kVersion));
    }
    if (read_B < sizeof header_)
        reject("the capture is truncated in its header");
    if (header_.checksum != checksum(header_))
        reject("the capture's header is corrupted");
    if (header_.gpu_revision > spec::kRevision) {
        reject("the capture is too new: it needs revision " + std::to_string(header_.gpu_revision) +
               " of the GPU, and this is revision " + std::to_string(spec::kRevision));
    }
}

std::optional<Record> RecordReader::next()
{
    record_offset_B_ = offset_B_;
    RecordHeader record;
    const size_t read_B = read(&record, sizeof record);
    if (read_B == 0 && offset_B_ >= header_.length_B && offset_B_ > sizeof header_)
        return std::nullopt;
    if (read_B < sizeof record)
        reject("the capture is truncated");
    if (record.size_B > kMaxRecord_B || record.stored_B > record.size_B)
        reject("the capture is corrupted: a record's size is past the limit");
    stored_.resize(record.stored_B);
    if (read(stored_.data(), stored_.size()) < stored_.size())
        reject(offset_B_ == header_.length_B ? "the capture is corrupted: a record runs past its end"
                                             : "the capture is truncated");
    if (record.checksum != checksum(record, stored_))
        reject("the capture is corrupted: a checksum does not match");
    if (record.stored_B == record.size_B)
        return Record{record.type, stored_};
    plain_.resize(record.size_B);
    if (ZSTD_decompress(plain_.data(), plain_.size(), stored_.data(), stored_.size()) != plain_.size())
        reject("the capture is corrupted: a record does not decompress");
    return Record{record.type, plain_};
}

void RecordReader::reject(const std::string& reason) const
{
    throw Error(path_ + ": " + reason +
                (record_offset_B_ ? ", at byte " + std::to_string(record_offset_B_) : ""));
}

size_t RecordReader::read(void* destination, size_t size_B)
{
    const size_t read_B = size_B ? std::fread(destination, 1, size_B, file_.get()) : 0;
    if (std::ferror(file_.get()))
        reject(std::strerror(errno));
    offset_B_ += read_B;
    return read_B;
}

} // namespace mygpu::capture

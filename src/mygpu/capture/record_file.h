// SPDX-License-Identifier: MIT
// Writes and reads a capture's records: framing, compression and checksums. Failures are thrown as Error.
#pragma once

#include <cstdio>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "mygpu/capture/format.h"

namespace mygpu::capture {

/// It buffers nothing, so neither a crash nor a fork() loses or repeats a record.
class RecordWriter {
public:
    explicit RecordWriter(const std::string& path);
    RecordWriter(const RecordWriter&) = delete;
    RecordWriter& operator=(const RecordWriter&) = delete;
    ~RecordWriter();

    /// The record is `head`, then `tail`.
    void write(RecordType type, std::span<const std::byte> head, std::span<const std::byte> tail = {});
    /// Notes the length so far in the header, so that a reader can tell if the file is later cut short.
    void commit();

private:
    void append(std::span<const std::byte> bytes);

    int fd_;
    FileHeader header_;
    std::vector<std::byte> plain_;
    std::vector<std::byte> compressed_;
};

struct Record {
    RecordType type;
    std::span<const std::byte> bytes; ///< valid until the next is read
};

class RecordReader {
public:
    explicit RecordReader(const std::string& path);

    [[nodiscard]] uint32_t version() const { return header_.version; }
    /// Nothing at the end of the file.
    std::optional<Record> next();
    /// Throws an Error about the last record.
    [[noreturn]] void reject(const std::string& reason) const;

private:
    size_t read(void* destination, size_t size_B);

    std::string path_;
    std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
    FileHeader header_;
    uint64_t offset_B_ = 0;
    uint64_t record_offset_B_ = 0;
    std::vector<std::byte> stored_;
    std::vector<std::byte> plain_;
};

} // namespace mygpu::capture

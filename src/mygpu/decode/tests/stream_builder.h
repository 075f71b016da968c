// SPDX-License-Identifier: MIT
// Builds streams for tests, in one region of memory.
#pragma once

#include <cstring>
#include <span>
#include <string_view>

#include "mygpu/spec/commands.h"

namespace mygpu::decode {

/// Packets go in the region's first half, and what they point to in the second.
class StreamBuilder {
public:
    StreamBuilder(std::span<std::byte> bytes, uint64_t address)
        : bytes_(bytes), address_(address), data_B_(bytes.size() / 2)
    {
    }

    /// Of the next packet.
    [[nodiscard]] uint64_t here() const { return address_ + packets_B_; }

    template <typename... T>
    StreamBuilder& emit(const T&... packets)
    {
        (emit_words(spec::pack_packet(packets)), ...);
        return *this;
    }

    void emit_words(std::span<const uint32_t> words)
    {
        std::memcpy(&bytes_[packets_B_], words.data(), words.size_bytes());
        packets_B_ += words.size_bytes();
    }

    uint64_t upload_bytes(std::span<const std::byte> data)
    {
        const size_t offset_B = data_B_;
        std::memcpy(&bytes_[offset_B], data.data(), data.size());
        data_B_ += (data.size() + 63) / 64 * 64;
        return address_ + offset_B;
    }

    template <typename T>
    uint64_t upload(const T& descriptor)
    {
        const auto words = spec::pack(descriptor);
        return upload_bytes(std::as_bytes(std::span(words)));
    }

    StreamBuilder& label(spec::LabelKind kind, std::string_view text = "-")
    {
        const uint64_t address = upload_bytes(std::as_bytes(std::span(text)));
        return emit(spec::Label{address, static_cast<uint32_t>(text.size()), kind});
    }

private:
    std::span<std::byte> bytes_;
    uint64_t address_;
    size_t packets_B_ = 0;
    size_t data_B_;
};

} // namespace mygpu::decode

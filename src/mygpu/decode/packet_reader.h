// SPDX-License-Identifier: MIT
// Walks a stream, following its jumps. Safe on any bytes.
#pragma once

#include <algorithm>
#include <cstring>
#include <optional>
#include <unordered_set>

#include "mygpu/decode/memory.h"
#include "mygpu/spec/commands.h"

namespace mygpu::decode {

struct Packet {
    uint64_t address = 0;
    spec::PacketOpcode opcode{};
    std::span<const std::byte> payload;

    /// Nothing if it is another packet, or malformed.
    template <typename T>
    [[nodiscard]] std::optional<T> as() const
    {
        if (opcode != T::kOpcode)
            return std::nullopt;
        std::array<std::byte, T::kSize_B> extended{};
        std::copy_n(payload.begin(), std::min(payload.size(), extended.size()), extended.begin());
        return spec::unpack<T>(extended.data());
    }

    /// Whether it is one of the draws and dispatches that tools number.
    [[nodiscard]] bool is_draw() const;
    [[nodiscard]] bool ends_frame() const;
};

class PacketReader {
public:
    PacketReader(const Memory& memory, uint64_t address) : memory_(memory), address_(address) {}

    /// Nothing after End, or once error() is set.
    std::optional<Packet> next();
    /// Null, or why the stream cannot be followed past address().
    [[nodiscard]] const char* error() const { return error_; }
    [[nodiscard]] uint64_t address() const { return address_; }

private:
    std::nullopt_t fail(const char* error);

    const Memory& memory_;
    uint64_t address_;
    bool ended_ = false;
    const char* error_ = nullptr;
    std::unordered_set<uint64_t> jumps_;
};

/// Numbers submissions and frames from the program's start, and draws from their frame's. All count from 0.
/// A frame ends with the submission that holds a FrameEnd label.
struct Position {
    uint64_t submission = 0;
    uint64_t frame = 0;
    uint64_t draw = 0;

    /// Moves past a submission.
    void advance(const Memory& memory, uint64_t stream_address);
    bool operator==(const Position&) const = default;
};

} // namespace mygpu::decode

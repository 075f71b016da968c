// SPDX-License-Identifier: MIT
// Prints submissions, with all that their packets point to. Each shader is disassembled once.
#pragma once

#include "mygpu/decode/field_printer.h"
#include "mygpu/decode/packet_reader.h"

namespace mygpu::decode {

struct Options {
    bool addresses = false;       ///< GPU addresses, which differ from run to run, in place of stable names
    std::optional<uint64_t> draw; ///< only this draw of each frame, after the packets that set its state
};

class Decoder {
public:
    Decoder(Sink& sink, Options options) : sink_(sink), options_(options), printer_(sink, options.addresses)
    {
    }

    /// `position` is where the submission starts, and `binds` come before its stream. Returns whether
    /// anything was printed.
    bool decode(const Memory& memory, uint64_t stream_address, Position position,
                std::span<const PageBind> binds = {});
    /// One draw, after the packets that set its state. False if the submission does not have it.
    bool decode_draw(const Memory& memory, uint64_t stream_address, Position position, uint64_t draw);
    /// Some packets, as a submission of their own. If one is a draw, `draw` is its number.
    void decode_packets(const Memory& memory, std::span<const Packet> packets, uint64_t draw = 0);
    /// The same for page binds.
    void decode_binds(const Memory& memory, std::span<const PageBind> binds);

private:
    void print(const Memory& memory, const PageBind& bind);
    void print(const Memory& memory, const Packet& packet, uint64_t draw);

    Sink& sink_;
    Options options_;
    FieldPrinter printer_;
};

} // namespace mygpu::decode

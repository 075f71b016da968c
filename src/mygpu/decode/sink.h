// SPDX-License-Identifier: MIT
// Where decoded streams go: a tree of named values, in order.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace mygpu::decode {

enum class ValueKind : uint8_t {
    Literal, ///< a number, true, false or null, as JSON spells them
    Symbol,  ///< our own words: an enum, a hexadecimal number, an address or an error
    Text,    ///< the program's own bytes, which may be anything
    Listing, ///< lines of disassembly
};

enum class Group : uint8_t {
    Record,      ///< holds named values and groups
    List,        ///< holds unnamed ones
    SmallRecord, ///< these two fit on a line
    SmallList,
};

class Sink {
public:
    virtual ~Sink() = default;
    /// Each begin has its end(). A submission holds packets, and a packet is a record.
    virtual void begin_submission(uint64_t submission, uint64_t frame) = 0;
    virtual void begin_packet(std::string_view name) = 0;
    virtual void begin(std::string_view name, Group group) = 0;
    virtual void end() = 0;
    virtual void value(std::string_view name, ValueKind kind, std::string_view text) = 0;
};

/// A JSON string that is also inert in a terminal and in HTML. Bytes that are not UTF-8 become U+FFFD.
std::string quote(std::string_view text);

/// The same text, with U+FFFD for each byte that is not UTF-8.
std::string to_utf8(std::string_view text);

/// "0x" and at least `digits` digits.
std::string hex(uint64_t value, int digits = 1);

} // namespace mygpu::decode

// SPDX-License-Identifier: MIT
// Prints structures from their tables, following the addresses in them. Safe on any bytes.
#pragma once

#include <unordered_map>
#include <unordered_set>

#include "mygpu/decode/memory.h"
#include "mygpu/decode/sink.h"
#include "mygpu/decode/tables.h"

namespace mygpu::decode {

/// What a shader is named by.
uint64_t hash_code(std::span<const std::byte> code);

class FieldPrinter {
public:
    /// Unless `addresses` is set, an address is shown by what it points to, or as @1, @2... in order of
    /// appearance, so that two runs print the same.
    FieldPrinter(Sink& sink, bool addresses) : sink_(sink), addresses_(addresses) {}

    /// Prints the fields into the sink's open record. Missing bytes are zeros.
    void print_fields(const Memory& memory, const StructInfo& type, std::span<const std::byte> bytes);
    void print_address(std::string_view name, uint64_t address);

private:
    using Words = std::span<const uint32_t>;

    void print_fields(const StructInfo& type, Words words);
    void print_struct(std::string_view name, const StructInfo& type, Words words);
    void print_element(std::string_view name, const FieldInfo& field, uint32_t start, Words words);
    void print_float(std::string_view name, uint32_t bits);
    void follow(const FieldInfo& field, uint64_t address, uint64_t length);
    void print_table(const FieldInfo& field, std::span<const std::byte> bytes);
    void print_words(std::string_view name, Words words);
    void print_code(std::string_view name, Words code);

    Sink& sink_;
    bool addresses_;
    const Memory* memory_ = nullptr;
    std::unordered_map<uint64_t, uint64_t> address_names_;
    uint64_t last_address_name_ = 0;
    std::unordered_set<uint64_t> listed_code_; ///< by hash
};

} // namespace mygpu::decode

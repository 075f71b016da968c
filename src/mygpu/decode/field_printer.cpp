// SPDX-License-Identifier: MIT
// Field by field.
#include "mygpu/decode/field_printer.h"

#include <algorithm>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstring>
#include <vector>

#include "mygpu/isa/instruction.h"
#include "mygpu/spec/constants.h"

#define XXH_INLINE_ALL
#include "util/xxhash.h"

namespace mygpu::decode {
namespace {

/// No more than this is shown of what one address points to.
constexpr uint64_t kMaxData_B = 64 << 10;
/// Past this many, addresses and shaders are forgotten, so that a long run needs no more memory.
constexpr size_t kMaxRemembered = 1 << 16;

/// A copy is aligned, and cannot change while it is read.
std::vector<uint32_t> copy_words(std::span<const std::byte> bytes, size_t size_B)
{
    std::vector<uint32_t> words((size_B + 3) / 4);
    std::copy_n(bytes.begin(), std::min(bytes.size(), size_B), reinterpret_cast<std::byte*>(words.data()));
    return words;
}

uint64_t extract(std::span<const uint32_t> words, uint32_t start, uint32_t bits)
{
    if (bits == 64)
        return words[start / 32] | uint64_t{words[start / 32 + 1]} << 32;
    return (words[start / 32] >> (start % 32)) & (UINT32_MAX >> (32 - bits));
}

bool fits_on_a_line(const StructInfo& type)
{
    return type.size_B <= 32 && std::ranges::all_of(type.fields, [](const FieldInfo& field) {
               return field.pointee == Pointee::Data || field.pointee == Pointee::Text;
           });
}

bool looks_like_a_float(uint32_t word)
{
    const float magnitude = std::fabs(std::bit_cast<float>(word));
    return magnitude > 1e-20F && magnitude < 1e20F;
}

} // namespace

uint64_t hash_code(std::span<const std::byte> code)
{
    return XXH64(code.data(), std::min<size_t>(code.size(), spec::kMaxCode_B), 0);
}

void FieldPrinter::print_fields(const Memory& memory, const StructInfo& type,
                                std::span<const std::byte> bytes)
{
    memory_ = &memory;
    print_fields(type, copy_words(bytes, type.size_B));
}

void FieldPrinter::print_address(std::string_view name, uint64_t address)
{
    if (address == 0) {
        sink_.value(name, ValueKind::Literal, "null");
    } else if (addresses_) {
        sink_.value(name, ValueKind::Symbol, hex(address));
    } else {
        if (address_names_.size() == kMaxRemembered)
            address_names_.clear();
        uint64_t& number = address_names_[address];
        if (number == 0)
            number = ++last_address_name_;
        sink_.value(name, ValueKind::Symbol, std::string("@").append(std::to_string(number)));
    }
}

void FieldPrinter::print_fields(const StructInfo& type, Words words)
{
    for (const FieldInfo& field : type.fields) {
        if (field.pointee != Pointee::Data) {
            const FieldInfo* length = field.length_field < 0 ? nullptr : &type.fields[field.length_field];
            follow(field, extract(words, field.starts[0], field.bits),
                   length ? extract(words, length->starts[0], length->bits) : 1);
        } else if (field.is_array) {
            sink_.begin(field.name, field.kind == FieldKind::Struct ? Group::List : Group::SmallList);
            for (const uint32_t start : field.starts)
                print_element({}, field, start, words);
            sink_.end();
        } else {
            print_element(field.name, field, field.starts[0], words);
        }
    }
    for (size_t word = 0; word < type.reserved.size(); ++word) {
        if (const uint32_t set = words[word] & type.reserved[word])
            sink_.value("reserved_in_word_" + std::to_string(word), ValueKind::Symbol, hex(set, 8));
    }
}

void FieldPrinter::print_struct(std::string_view name, const StructInfo& type, Words words)
{
    if (std::ranges::all_of(words, [](uint32_t word) { return word == 0; })) {
        sink_.value(name, ValueKind::Symbol, "zeros");
        return;
    }
    sink_.begin(name, fits_on_a_line(type) ? Group::SmallRecord : Group::Record);
    print_fields(type, words);
    sink_.end();
}

void FieldPrinter::print_element(std::string_view name, const FieldInfo& field, uint32_t start, Words words)
{
    if (field.kind == FieldKind::Struct)
        return print_struct(name, *field.type, words.subspan(start / 32, field.bits / 32));
    const uint64_t value = extract(words, start, field.bits);
    switch (field.kind) {
    case FieldKind::Hex:
        return sink_.value(name, ValueKind::Symbol, hex(value));
    case FieldKind::Int:
        return sink_.value(name, ValueKind::Literal, std::to_string(static_cast<int32_t>(value)));
    case FieldKind::Float:
        return print_float(name, value);
    case FieldKind::Bool:
        return sink_.value(name, ValueKind::Literal, value ? "true" : "false");
    case FieldKind::Address:
        return print_address(name, value);
    case FieldKind::Enum: {
        const auto known = std::ranges::find(field.values, value, &EnumValue::number);
        return sink_.value(name, ValueKind::Symbol,
                           known != field.values.end() ? known->name : "unknown " + std::to_string(value));
    }
    default:
        return sink_.value(name, ValueKind::Literal, std::to_string(value));
    }
}

void FieldPrinter::print_float(std::string_view name, uint32_t bits)
{
    const auto value = std::bit_cast<float>(bits);
    char digits[32];
    std::string text(digits, std::to_chars(std::begin(digits), std::end(digits), value).ptr);
    if (text.find_first_of(".en") == std::string::npos)
        text += ".0";
    sink_.value(name, std::isfinite(value) ? ValueKind::Literal : ValueKind::Symbol, text);
}

void FieldPrinter::follow(const FieldInfo& field, uint64_t address, uint64_t length)
{
    if (address == 0 || length == 0)
        return sink_.value(field.name, ValueKind::Literal, "null");
    const uint64_t unit_B = field.type ? field.type->size_B : 1;
    const std::span<const std::byte> mapped = memory_->from(address);
    if (mapped.size() / unit_B < length) {
        return sink_.value(field.name, ValueKind::Symbol,
                           std::to_string(length * unit_B) + " bytes at " + hex(address) + " are not mapped");
    }
    if (addresses_)
        print_address(std::string(field.name) + "_at", address);

    const uint64_t shown =
        std::min(length, (field.pointee == Pointee::Code ? spec::kMaxCode_B : kMaxData_B) / unit_B);
    const std::span<const std::byte> bytes = mapped.first(shown * unit_B);
    if (field.pointee == Pointee::Struct)
        print_table(field, bytes);
    else if (field.pointee == Pointee::Text)
        sink_.value(field.name, ValueKind::Text,
                    std::string(reinterpret_cast<const char*>(bytes.data()), shown));
    else if (field.pointee == Pointee::Words)
        print_words(field.name, copy_words(bytes, bytes.size()));
    else
        print_code(field.name, copy_words(bytes, bytes.size()));
    if (shown < length)
        sink_.value(std::string(field.name) + "_omitted", ValueKind::Literal, std::to_string(length - shown));
}

void FieldPrinter::print_table(const FieldInfo& field, std::span<const std::byte> bytes)
{
    const StructInfo& type = *field.type;
    if (field.length_field < 0)
        return print_struct(field.name, type, copy_words(bytes, type.size_B));
    sink_.begin(field.name, Group::List);
    for (; !bytes.empty(); bytes = bytes.subspan(type.size_B))
        print_struct({}, type, copy_words(bytes, type.size_B));
    sink_.end();
}

/// In rows of four. Words have no type, so each is spelled in the likelier way; both spellings are exact.
void FieldPrinter::print_words(std::string_view name, Words words)
{
    sink_.begin(name, Group::List);
    for (size_t row = 0; row < words.size(); row += 4) {
        sink_.begin({}, Group::SmallList);
        for (const uint32_t word : words.subspan(row, std::min<size_t>(4, words.size() - row))) {
            if (looks_like_a_float(word))
                print_float({}, word);
            else
                sink_.value({}, ValueKind::Symbol, hex(word));
        }
        sink_.end();
    }
    sink_.end();
}

void FieldPrinter::print_code(std::string_view name, Words code)
{
    const uint64_t hash = hash_code(std::as_bytes(code));
    sink_.value(name, ValueKind::Symbol, hex(hash, 16).replace(0, 2, "#"));
    if (listed_code_.size() == kMaxRemembered)
        listed_code_.clear();
    if (listed_code_.insert(hash).second)
        sink_.value("disassembly", ValueKind::Listing, isa::disassemble(code));
}

} // namespace mygpu::decode

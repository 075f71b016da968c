// SPDX-License-Identifier: MIT
// Text to instructions.
#include <algorithm>
#include <bit>
#include <charconv>

#include "mygpu/isa/assembly.h"

namespace mygpu::isa {
namespace {

constexpr std::string_view kSpaces = " \t";

char lower_case(char c)
{
    return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
}

bool same_word(std::string_view a, std::string_view b)
{
    return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                      [](char x, char y) { return lower_case(x) == lower_case(y); });
}

/// A word for a message: short, and free of bytes that a terminal would act on.
std::string quoted(std::string_view word)
{
    constexpr size_t kLongest = 40;
    std::string text = "'";
    for (const char c : word.substr(0, kLongest))
        text += c >= ' ' && c <= '~' ? c : '?';
    return text + (word.size() > kLongest ? "...'" : "'");
}

template <typename Number, typename... Format>
std::optional<Number> parse_whole(std::string_view word, Format... format)
{
    Number number{};
    const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), number, format...);
    if (error != std::errc() || end != word.data() + word.size())
        return std::nullopt;
    return number;
}

std::optional<uint32_t> parse_literal(std::string_view word)
{
    if (same_word(word.substr(0, 2), "0x"))
        return parse_whole<uint32_t>(word.substr(2), 16);
    if (word.find_first_of(".eE") != std::string_view::npos) {
        const auto real = parse_whole<float>(word);
        return real ? std::optional(std::bit_cast<uint32_t>(*real)) : std::nullopt;
    }
    if (!word.starts_with('-'))
        return parse_whole<uint32_t>(word);
    const auto negative = parse_whole<int32_t>(word);
    return negative ? std::optional(static_cast<uint32_t>(*negative)) : std::nullopt;
}

class LineParser {
public:
    LineParser(std::string_view line, RegisterSyntax registers)
        : line_(line), rest_(line), registers_(registers)
    {
    }

    Instruction parse()
    {
        const std::string_view name = take_word();
        begin_instruction(name);
        for (bool first = true; !at_end(); first = false) {
            if (!first && !take(','))
                fail(rest_, "expected a comma");
            parse_item();
        }
        for (const Slot& slot : operands_) {
            if (slot.is_wanted())
                fail(rest_, std::string(op_->name) + " needs the operand " + quoted(slot.info->name));
        }
        return instruction_;
    }

private:
    struct Slot {
        const OperandInfo* info;
        Operand* operand;
        bool is_destination;

        bool is_wanted() const { return !info->optional && operand->kind == OperandKind::None; }
    };

    [[noreturn]] void fail(std::string_view where, std::string message) const
    {
        throw SyntaxError{0, static_cast<uint32_t>(where.data() - line_.data()) + 1, std::move(message)};
    }

    bool at_end()
    {
        rest_.remove_prefix(std::min(rest_.find_first_not_of(kSpaces), rest_.size()));
        return rest_.empty();
    }

    bool take(char punctuation)
    {
        if (at_end() || rest_.front() != punctuation)
            return false;
        rest_.remove_prefix(1);
        return true;
    }

    std::string_view take_word()
    {
        const std::string_view word = at_end() ? rest_ : rest_.substr(0, rest_.find_first_of(" \t,="));
        if (word.empty())
            fail(rest_, "expected a name or a value");
        rest_.remove_prefix(word.size());
        return word;
    }

    void begin_instruction(std::string_view name)
    {
        op_ = std::find_if(std::begin(kOpcodeInfo), std::end(kOpcodeInfo),
                           [&](const OpcodeInfo& op) { return op.name && same_word(op.name, name); });
        if (op_ == std::end(kOpcodeInfo))
            fail(name, "unknown instruction " + quoted(name));
        instruction_.opcode = static_cast<Opcode>(op_ - kOpcodeInfo);
        for (size_t i = 0; i < op_->destinations.size(); i++)
            operands_.push_back({&op_->destinations[i], &instruction_.destinations[i], true});
        for (size_t i = 0; i < op_->sources.size(); i++)
            operands_.push_back({&op_->sources[i], &instruction_.sources[i], false});
        for (size_t i = 0; i < op_->modifiers.size(); i++)
            instruction_.modifiers[i] = op_->modifiers[i].default_value;
    }

    /// `name=value`, a bool's name, or the next required operand.
    void parse_item()
    {
        const std::string_view word = take_word();
        const bool named = take('=');
        for (size_t i = 0; i < op_->modifiers.size(); i++) {
            if (same_word(op_->modifiers[i].name, word))
                return set_modifier(i, word, named);
        }
        for (const Slot& slot : operands_) {
            if (named ? !same_word(slot.info->name, word) : !slot.is_wanted())
                continue;
            if (slot.operand->kind != OperandKind::None)
                fail(word, quoted(word) + " is given twice");
            return set_operand(slot, named ? take_word() : word);
        }
        fail(word,
             std::string(op_->name) + (named ? " has no slot named " : " has no place for ") + quoted(word));
    }

    void set_operand(const Slot& slot, std::string_view word)
    {
        try {
            *slot.operand = parse_operand(word, registers_);
        } catch (const SyntaxError& error) {
            fail(word, error.message);
        }
        if (slot.is_destination && slot.operand->kind != OperandKind::Register)
            fail(word, "a destination must be a register");
    }

    void set_modifier(size_t index, std::string_view name, bool has_value)
    {
        const ModifierInfo& modifier = op_->modifiers[index];
        if (modifier_given_[index])
            fail(name, quoted(name) + " is given twice");
        if (!has_value && modifier.type != ModifierType::Bool)
            fail(name, quoted(name) + " needs a value");
        modifier_given_[index] = true;
        instruction_.modifiers[index] = has_value ? parse_modifier(modifier, take_word()) : 1;
    }

    uint16_t parse_modifier(const ModifierInfo& modifier, std::string_view word) const
    {
        if (modifier.type == ModifierType::Enum) {
            std::string choices;
            for (size_t i = 0; i < modifier.value_names.size(); i++) {
                if (same_word(modifier.value_names[i], word))
                    return static_cast<uint16_t>(i);
                choices += std::string(i == 0 ? "" : ", ") + modifier.value_names[i];
            }
            fail(word, quoted(modifier.name) + " is one of " + choices);
        }
        const uint32_t highest = modifier.type == ModifierType::Bool ? 1 : UINT16_MAX;
        const std::optional<uint32_t> value = parse_literal(word);
        if (!value || *value > highest)
            fail(word, quoted(modifier.name) + " is a number from 0 to " + std::to_string(highest));
        return static_cast<uint16_t>(*value);
    }

    std::string_view line_;
    std::string_view rest_;
    RegisterSyntax registers_;
    const OpcodeInfo* op_ = nullptr;
    Instruction instruction_;
    std::vector<Slot> operands_;
    std::array<bool, kMaxModifiers> modifier_given_{};
};

} // namespace

std::string SyntaxError::describe() const
{
    return std::to_string(line) + ":" + std::to_string(column) + ": " + message;
}

Operand parse_operand(std::string_view word, RegisterSyntax registers)
{
    if (const std::optional<uint32_t> bits = parse_literal(word))
        return {OperandKind::Literal, *bits};

    const char prefix = word.empty() ? '\0' : lower_case(word.front());
    const bool is_uniform = prefix == 'u';
    const auto index =
        is_uniform || prefix == registers.prefix ? parse_whole<uint32_t>(word.substr(1)) : std::nullopt;
    if (!index)
        throw SyntaxError{0, 1, quoted(word) + " is not a register, a uniform register or a 32-bit literal"};
    const uint32_t count = is_uniform ? kUniformCount : registers.count;
    if (*index >= count)
        throw SyntaxError{0, 1, quoted(word) + " is beyond the last, " + prefix + std::to_string(count - 1)};
    return {is_uniform ? OperandKind::Uniform : OperandKind::Register, *index};
}

Instruction parse_instruction(std::string_view line, RegisterSyntax registers)
{
    return LineParser(line, registers).parse();
}

std::vector<std::string_view> split_lines(std::string_view text)
{
    constexpr std::string_view kByteOrderMark = "\xef\xbb\xbf";
    if (text.starts_with(kByteOrderMark))
        text.remove_prefix(kByteOrderMark.size());

    std::vector<std::string_view> lines;
    while (!text.empty()) {
        std::string_view line = text.substr(0, text.find_first_of("\r\n"));
        const size_t line_end = text.substr(line.size()).starts_with("\r\n") ? 2 : 1;
        text.remove_prefix(std::min(line.size() + line_end, text.size()));
        line = line.substr(0, line.find(';'));
        lines.push_back(line.substr(0, line.find_last_not_of(" \t") + 1));
    }
    return lines;
}

std::optional<std::vector<uint32_t>> assemble(std::string_view text, SyntaxError& error)
{
    std::vector<uint32_t> code;
    uint32_t line_number = 0;
    try {
        for (const std::string_view line : split_lines(text)) {
            line_number++;
            if (!line.empty())
                encode(parse_instruction(line), code);
        }
    } catch (const SyntaxError& thrown) {
        error = {line_number, thrown.column, thrown.message};
        return std::nullopt;
    }
    return code;
}

} // namespace mygpu::isa

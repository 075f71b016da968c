// SPDX-License-Identifier: MIT
// Prints and parses steps, from one list of their fields.
#include "tests/compare/program/text.h"

#include <charconv>
#include <cstring>
#include <sstream>
#include <stdexcept>

namespace mygpu::compare {
namespace {

/// No number but a colour is larger, so sums and areas cannot overflow.
constexpr int kLargestNumber = 1 << 24;

constexpr std::string_view kVerbs = "create view delete upload download fill copy blit mipmap invalidate "
                                    "framebuffer clear draw dispatch begin-query end-query query-result "
                                    "barrier texture-barrier flush finish wait";
constexpr std::string_view kTests = "off always less greater not-equal";
constexpr std::string_view kStages = "fragment vertex";

std::vector<std::string> split(std::string_view text, char separator)
{
    std::vector<std::string> parts;
    std::istringstream stream{std::string(text)};
    for (std::string part; std::getline(stream, part, separator);)
        parts.push_back(part);
    return parts;
}

int index_of(std::string_view words, const std::string& word)
{
    const std::vector<std::string> all = split(words, ' ');
    const auto found = std::find(all.begin(), all.end(), word);
    if (found == all.end())
        throw std::runtime_error("`" + word + "` is not one of: " + std::string(words));
    return int(found - all.begin());
}

/// A member of a step that is an int, an enumeration or a Vec.
struct Field {
    template <typename Member>
    Field(std::string_view field_name, Member& member, std::string_view value_words = {})
        : name(field_name), bytes(std::as_writable_bytes(std::span(&member, 1))), words(value_words)
    {
    }

    std::vector<int> get() const
    {
        std::vector<int> values(bytes.size() / sizeof(int));
        std::memcpy(values.data(), bytes.data(), bytes.size());
        return values;
    }

    void set(const std::vector<int>& values) const { std::memcpy(bytes.data(), values.data(), bytes.size()); }
    bool is_color() const { return name == "color"; }

    std::string_view name;
    std::span<std::byte> bytes;
    std::string_view words; ///< an enumeration's values, in order
};

std::string_view format_names()
{
    static const std::string names = [] {
        std::string all;
        for (const Format& format : formats())
            all.append(all.empty() ? "" : " ").append(format.name);
        return all;
    }();
    return names;
}

std::vector<Field> fields_of(Step& step)
{
    return {
        {"context", step.context},
        {"to", step.to.object},
        {"to.level", step.to.level},
        {"to.at", step.to.at},
        {"to.size", step.to.size},
        {"from", step.from.object},
        {"from.level", step.from.level},
        {"from.at", step.from.at},
        {"from.size", step.from.size},
        {"target", step.target,
         "2d buffer 1d rectangle array 3d cube cube-array multisample multisample-array renderbuffer "
         "multisample-renderbuffer"},
        {"format", step.format, format_names()},
        {"levels", step.levels},
        {"storage", step.storage, "immutable mutable persistent sparse"},
        {"stencil-texturing", step.stencil_texturing},
        {"method", step.method,
         "direct framebuffer map map-discard-range map-discard-buffer map-flush map-unsynchronized "
         "map-persistent"},
        {"alignment", step.alignment},
        {"skip", step.skip},
        {"padding", step.padding},
        {"flip-x", step.flip_x},
        {"flip-y", step.flip_y},
        {"color0", step.color0.object},
        {"color0.level", step.color0.level},
        {"color0.layer", step.color0.at.z},
        {"color1", step.color1.object},
        {"color1.level", step.color1.level},
        {"color1.layer", step.color1.at.z},
        {"depth", step.depth.object},
        {"depth.level", step.depth.level},
        {"depth.layer", step.depth.at.z},
        {"layered", step.layered},
        {"area.at", step.area.at},
        {"area.size", step.area.size},
        {"color", step.color},
        {"gradient", step.gradient},
        {"z", step.z},
        {"stencil", step.stencil},
        {"shape", step.shape, "rectangle triangle points"},
        {"columns", step.columns},
        {"indices", step.indices.object},
        {"indices.at", step.indices.at.x},
        {"indices.count", step.indices.size.x},
        {"repeats", step.repeats},
        {"indirect", step.indirect, "no uploaded filled"},
        {"read", step.read, "none fetch sample image uniform storage texels attribute"},
        {"read-stage", step.read_stage, kStages},
        {"write", step.write, "none image storage atomic feedback"},
        {"write-stage", step.write_stage, kStages},
        {"between", step.between, "none geometry tessellation"},
        {"fragment", step.fragment, "plain discard depth early-tests interpolated"},
        {"scissor.at", step.scissor.at},
        {"scissor.size", step.scissor.size},
        {"viewport.at", step.viewport.at},
        {"viewport.size", step.viewport.size},
        {"rasterizer-discard", step.rasterizer_discard},
        {"sample-mask", step.sample_mask},
        {"stencil-test", step.stencil_test, kTests},
        {"stencil-op", step.stencil_op, "keep replace increment invert"},
        {"stencil-case", step.stencil_case, "pass depth-fail fail"},
        {"depth-test", step.depth_test, kTests},
        {"depth-write", step.depth_write},
        {"blend", step.blend, "off add max xor fetch"},
        {"color-mask", step.color_mask},
        {"query", step.query},
        {"counter", step.counter, "samples any-samples primitives"},
        {"condition", step.condition},
        {"inverted", step.inverted},
        {"path", step.path,
         "all texture image storage uniform attribute index pixel-buffer texture-update buffer-update "
         "framebuffer feedback query"},
    };
}

const std::vector<Field>& default_fields()
{
    static Step defaults;
    static const std::vector<Field> fields = fields_of(defaults);
    return fields;
}

void print_value(std::ostream& out, const Field& field)
{
    const char* separator = "";
    for (const int value : field.get()) {
        out << separator;
        separator = ",";
        if (!field.words.empty())
            out << split(field.words, ' ')[size_t(value)];
        else if (field.is_color())
            out << "0x" << std::hex << value << std::dec;
        else
            out << value;
    }
}

int parse_number(const Field& field, const std::string& text)
{
    const bool hex = text.starts_with("0x");
    const char* end = text.data() + text.size();
    int64_t value = 0;
    const auto result = std::from_chars(text.data() + (hex ? 2 : 0), end, value, hex ? 16 : 10);
    const int64_t limit = field.is_color() ? UINT32_MAX : kLargestNumber;
    if (result.ec != std::errc() || result.ptr != end || value > limit || value < -limit)
        throw std::runtime_error("`" + text + "` is no number for " + std::string(field.name));
    return int(value);
}

void parse_field(const std::vector<Field>& fields, const std::string& text)
{
    const size_t equals = text.find('=');
    const std::string name = text.substr(0, equals);
    const auto field =
        std::find_if(fields.begin(), fields.end(), [&](const Field& each) { return each.name == name; });
    if (field == fields.end() || equals == std::string::npos)
        throw std::runtime_error("`" + text + "` sets no field");
    std::vector<int> values;
    for (const std::string& part : split(text.substr(equals + 1), ','))
        values.push_back(field->words.empty() ? parse_number(*field, part) : index_of(field->words, part));
    if (values.size() != field->get().size())
        throw std::runtime_error("`" + text + "` has the wrong number of values");
    field->set(values);
}

} // namespace

std::string to_text(const Step& step)
{
    std::ostringstream out;
    out << split(kVerbs, ' ')[size_t(step.verb)];
    Step copy = step;
    const std::vector<Field> fields = fields_of(copy);
    for (size_t i = 0; i < fields.size(); i++) {
        if (fields[i].get() == default_fields()[i].get())
            continue;
        out << ' ' << fields[i].name << '=';
        print_value(out, fields[i]);
    }
    return out.str();
}

std::string to_text(const Program& program)
{
    std::string text;
    for (const Step& step : program)
        text += to_text(step) + '\n';
    return text;
}

Program parse(const std::string& text)
{
    Program program;
    int line_number = 0;
    for (const std::string& line : split(text, '\n')) {
        line_number++;
        std::istringstream words(line.substr(0, line.find('#')));
        std::string word;
        if (!(words >> word))
            continue;
        try {
            Step step = {.verb = Verb(index_of(kVerbs, word))};
            const std::vector<Field> fields = fields_of(step);
            while (words >> word)
                parse_field(fields, word);
            program.push_back(step);
        } catch (const std::runtime_error& error) {
            throw std::runtime_error("line " + std::to_string(line_number) + ": " + error.what());
        }
    }
    return program;
}

std::vector<Step> simpler_steps(const Step& step)
{
    std::vector<Step> simpler;
    Step copy = step;
    const std::vector<Field> fields = fields_of(copy);
    for (size_t i = 0; i < fields.size(); i++) {
        fields[i].set(default_fields()[i].get());
        if (copy != step)
            simpler.push_back(copy);
        copy = step;
    }
    return simpler;
}

} // namespace mygpu::compare

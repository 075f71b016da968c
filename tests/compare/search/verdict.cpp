// SPDX-License-Identifier: MIT
// Finds the first check that is wrong, and says where.
#include "tests/compare/search/verdict.h"

#include <sstream>

#include "tests/compare/program/inventory.h"

namespace mygpu::compare {
namespace {

bool is_wrong(Cell expected, uint8_t value)
{
    return expected.slack != kUndefined && std::abs(value - expected.value) > expected.slack;
}

void describe_byte(std::ostream& out, const Program& program, size_t check, int offset_B)
{
    const Step& step = program[check];
    Inventory inventory;
    for (size_t i = 0; i < check; i++)
        inventory.apply(program[i]);
    if (step.verb != Verb::Download || inventory[step.from].is_buffer()) {
        out << "byte " << step.from.at.x + offset_B;
        return;
    }
    const PixelLayout layout(step, step.from.size);
    const int row = offset_B / layout.row_B;
    const Vec stored = {offset_B % layout.row_B / layout.pixel_B, row % layout.image_height_px,
                        row / layout.image_height_px};
    const Vec texel = step.from.at + stored - step.skip;
    out << "byte " << offset_B % layout.row_B % layout.pixel_B << " of texel " << texel.x << ',' << texel.y
        << ',' << texel.z;
}

} // namespace

std::optional<std::string> find_fault(const Program& program, const std::vector<Expectation>& expectations,
                                      const Outcome& outcome)
{
    if (!outcome.failure.empty())
        return outcome.failure;
    for (size_t check = 0; check < expectations.size(); check++) {
        const auto& [step, cells] = expectations[check];
        const std::vector<uint8_t>& bytes = outcome.readings.at(check);
        size_t wrong = 0;
        size_t first = 0;
        for (size_t i = 0; i < cells.size(); i++) {
            if (is_wrong(cells[i], bytes.at(i)) && wrong++ == 0)
                first = i;
        }
        if (wrong == 0)
            continue;
        std::ostringstream out;
        out << "step " << step + 1 << " reads " << wrong << " of " << cells.size() << " bytes wrong: ";
        describe_byte(out, program, step, int(first));
        out << " is " << int{bytes[first]} << ", not " << int{cells[first].value};
        if (cells[first].slack != 0)
            out << " within " << int{cells[first].slack};
        return out.str();
    }
    return std::nullopt;
}

} // namespace mygpu::compare

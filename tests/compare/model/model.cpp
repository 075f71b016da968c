// SPDX-License-Identifier: MIT
// Runs the steps one after the other, and keeps the queries.
#include "tests/compare/model/model.h"

#include "tests/compare/model/drawing.h"
#include "tests/compare/model/transfers.h"

namespace mygpu::compare {
namespace {

class Model {
public:
    /// Returns what a check reads.
    std::vector<Cell> run(const Step& step)
    {
        memory_.apply(step);
        switch (step.verb) {
        case Verb::Download:
            return download(memory_, step);
        case Verb::QueryResult:
            return query_result(step);
        case Verb::Upload:
            upload(memory_, step);
            break;
        case Verb::Fill:
            fill(memory_, step);
            break;
        case Verb::Copy:
            copy(memory_, step);
            break;
        case Verb::Blit:
            blit(memory_, step, condition(step));
            break;
        case Verb::Mipmap:
            generate_mipmap(memory_, step);
            break;
        case Verb::Invalidate:
            memory_.surface(step.to).make_undefined(step.to);
            break;
        case Verb::Clear:
            clear(memory_, step, both(condition(step), truth(!step.rasterizer_discard)));
            break;
        case Verb::Draw:
            count(step, draw(memory_, step, condition(step)));
            break;
        case Verb::Dispatch:
            dispatch(memory_, step, condition(step));
            break;
        case Verb::BeginQuery:
            counts_[step.context][step.query] = {};
            break;
        default:
            break;
        }
        return {};
    }

private:
    const std::map<int, Query>& queries(const Step& step) const
    {
        return memory_.inventory().contexts[step.context].queries;
    }

    Truth condition(const Step& step)
    {
        if (step.condition == 0)
            return Truth::Yes;
        const Truth any = counts_[step.context][step.condition].any();
        return step.inverted ? opposite(any) : any;
    }

    void count(const Step& step, const DrawCounts& drawn)
    {
        for (const auto& [number, query] : queries(step)) {
            if (!query.active)
                continue;
            const Count& more = query.counter == Counter::Primitives ? drawn.primitives : drawn.samples;
            counts_[step.context][number].least += more.least;
            counts_[step.context][number].most += more.most;
        }
    }

    std::vector<Cell> query_result(const Step& step)
    {
        const Count& count = counts_[step.context][step.query];
        const bool boolean = queries(step).at(step.query).counter == Counter::AnySamples;
        const bool known = boolean ? count.any() != Truth::Maybe : count.least == count.most;
        const uint32_t value = boolean ? count.least != 0 : count.least;
        std::vector<Cell> cells;
        for (int byte = 0; byte < 4; byte++)
            cells.push_back({uint8_t(value >> 8 * byte), known ? uint8_t{0} : kUndefined});
        if (step.to)
            std::copy(cells.begin(), cells.end(), memory_.surface(step.to).at(step.to.at));
        return cells;
    }

    Memory memory_;
    std::array<std::map<int, Count>, kContexts> counts_;
};

} // namespace

std::vector<Expectation> predict(const Program& program)
{
    Model model;
    std::vector<Expectation> expectations;
    for (size_t i = 0; i < program.size(); i++) {
        std::vector<Cell> cells = model.run(program[i]);
        if (program[i].is_check())
            expectations.push_back({i, std::move(cells)});
    }
    return expectations;
}

} // namespace mygpu::compare

// SPDX-License-Identifier: MIT
// Marks what the program's effects depend on, and sweeps the rest.
#include "mygpu/device/vir/ir/regions.h"
#include "mygpu/device/vir/optimise/passes.h"

namespace mygpu::device::vir {
namespace {

class Marker {
public:
    explicit Marker(const Program& program)
        : program_(program), regions_(program), is_live_(program.instructions.size()),
          first_source_(program.instructions.size())
    {
        for (const Id id : program.order) {
            for (const Move& move : program.edges[program[id].edge]) {
                sources_.push_back({move.value, id, first_source_[move.phi]});
                first_source_[move.phi] = static_cast<uint32_t>(sources_.size() - 1);
            }
        }
    }

    std::vector<uint8_t> run()
    {
        for (const Id id : program_.order) {
            const Op op = program_[id].op;
            if (program_[id].has(kEffect) && op != Op::If && op != Op::Else && op != Op::EndIf)
                mark(id);
        }
        while (!pending_.empty()) {
            const Id id = pending_.back();
            pending_.pop_back();
            visit(id);
        }
        for (size_t index = 1; index < regions_.list.size(); ++index) {
            const Region& region = regions_.list[index];
            is_live_[program_.order[region.end]] = is_live_[program_.order[region.construct]];
        }
        return std::move(is_live_);
    }

private:
    /// One input of a phi, in a linked list.
    struct Source {
        Id value = 0;
        Id marker = 0;
        uint32_t next = 0;
    };

    void mark(Id id)
    {
        if (id != 0 && is_live_[id] == 0) {
            is_live_[id] = 1;
            pending_.push_back(id);
        }
    }

    void visit(Id id)
    {
        for (const Id arg : program_[id].args)
            mark(arg);
        for (uint32_t at = first_source_[id]; at != 0; at = sources_[at].next) {
            mark(sources_[at].value);
            mark(sources_[at].marker);
        }
        const uint32_t region = regions_.at[regions_.position[id]];
        if (region != 0)
            mark(program_.order[regions_.list[region].construct]);
    }

    const Program& program_;
    Regions regions_;
    std::vector<uint8_t> is_live_;
    std::vector<uint32_t> first_source_;
    std::vector<Source> sources_{1};
    std::vector<Id> pending_;
};

} // namespace

void remove_dead_code(Program& program)
{
    const std::vector<uint8_t> is_live = Marker(program).run();
    std::erase_if(program.order, [&](Id id) { return is_live[id] == 0; });
    for (std::vector<Move>& edge : program.edges)
        std::erase_if(edge, [&](const Move& move) { return is_live[move.phi] == 0; });
}

} // namespace mygpu::device::vir

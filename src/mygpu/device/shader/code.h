// SPDX-License-Identifier: MIT
// A program's instructions as a tree of statements, with what the binder and the translator must know of
// them.
#pragma once

#include <array>
#include <bitset>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "mygpu/device/shader/program.h"
#include "mygpu/isa/instruction.h"
#include "mygpu/spec/constants.h"

namespace mygpu::device::shader {

/// Tables are shorter than this, so this entry and all later ones are empty.
inline constexpr uint32_t kNoEntry = 255;

using RegisterSet = std::bitset<isa::kRegisterCount>;

/// What a statement, or a list of them, may do.
struct Effects {
    RegisterSet written;
    uint64_t cost = 0; ///< roughly, in vector instructions
    /// These three concern the nearest enclosing loop.
    bool breaks = false;
    bool continues = false;
    bool jumps_diverge = false; ///< some lanes may take a break or continue, and others not
    bool discards = false;

    [[nodiscard]] bool jumps() const { return breaks || continues; }
    void add(const Effects& other);
};

struct Statement;

struct StatementList {
    std::vector<Statement> statements; ///< only the last may be a break or continue
    Effects effects;

    [[nodiscard]] bool ends_in_jump() const;
};

struct Statement {
    enum class Kind : uint8_t { Straight, If, Loop, Break, Continue };

    Kind kind = Kind::Straight;
    /// Straight: instructions with no control flow. If: the `if` itself.
    std::span<const isa::Instruction> instructions;
    /// An `if`'s two arms; the first is also a loop's body.
    std::array<StatementList, 2> blocks;
    Effects effects;
    /// The registers that a lane may still read before it writes them.
    RegisterSet live_before, live_after;
};

/// The entries of a descriptor table that the code can reach.
struct TableUse {
    struct Entry {
        uint32_t index = 0;
        uint32_t extent_B = 0; ///< of a uniform buffer: how much of it is read with no check
    };
    std::vector<Entry> entries; ///< those named by a literal, in ascending order
    bool indexed = false;       ///< a register may name any entry
    bool written = false;

    [[nodiscard]] bool empty() const { return entries.empty() && !indexed; }
};

struct Code {
    std::vector<isa::Instruction> instructions;
    StatementList body;
    /// The Constants space, and kReadSlack_B of zeros.
    std::vector<std::byte> constants;

    uint32_t registers = 0;
    uint32_t spill_slots = 0;
    uint32_t uniforms_extent_B = 0; ///< how much of the uniforms is read with no check
    bool terminates = false;
    bool reads_any_lane = false; ///< and not just those of a quad of fragments
    TableUse uniform_buffers, storage_buffers, textures, samplers, images;
};

/// Whether an operand names the same entry of a table in every run. None names entry 0.
inline bool is_fixed(const isa::Operand& operand)
{
    return operand.kind == isa::OperandKind::Literal || operand.kind == isa::OperandKind::None;
}

inline uint32_t fixed_entry(const isa::Operand& operand)
{
    return operand.value < kNoEntry ? operand.value : kNoEntry;
}

/// Whether a load_buffer is at a fixed place in uniforms or a uniform buffer. The binder then makes sure that
/// the place exists, and the load needs no check.
bool is_fixed_load(const isa::Instruction& instruction);

/// Fills in code.body from code.instructions, or raises BadShader.
void build_structure(Code& code, uint64_t shader_address);

/// Checks the descriptor, and each instruction against its stage, and records what they use; or raises
/// BadShader.
void check_program(Program& program);

/// For the code of a fragment shader that has been checked.
InputWeights find_input_weights(const Code& code);

} // namespace mygpu::device::shader

// SPDX-License-Identifier: MIT
// What can be proved about a register's lanes from how it was computed. Buffer accesses use it to replace
// gathers with plain loads, and to drop bounds checks.
#pragma once

#include <cstdint>
#include <optional>

#include "mygpu/device/vir/builder.h"
#include "mygpu/spec/isa.h"

namespace mygpu::device::shader {

/// They hold in all sixteen lanes, active or not.
struct LaneFacts {
    /// Lane i holds lane 0's value plus i times this.
    std::optional<uint32_t> stride;
    /// No lane holds more, as an unsigned number.
    uint32_t most = UINT32_MAX;

    [[nodiscard]] bool uniform() const { return stride == 0U; }
};

inline constexpr LaneFacts kUniform{0};

struct Register {
    vir::Int bits;
    LaneFacts facts;
    /// If it is valid, each lane of `bits` is this plus `addend`, with no overflow. Accesses that differ only
    /// by a constant then share an address.
    vir::Int augend;
    uint32_t addend = 0;
};

/// Adds to `result` what follows from an instruction and its first two sources.
void infer_facts(isa::Opcode opcode, const Register& a, const Register& b, Register& result);

} // namespace mygpu::device::shader

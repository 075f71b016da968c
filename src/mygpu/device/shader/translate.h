// SPDX-License-Identifier: MIT
// Lowers a program to vector IR, in the middle of a routine that its stage builds.
#pragma once

#include <array>
#include <cstdint>

#include "mygpu/device/shader/bindings.h"
#include "mygpu/device/shader/lane_facts.h"
#include "mygpu/device/shader/program.h"
#include "mygpu/device/vir/builder.h"
#include "mygpu/spec/isa.h"

namespace mygpu::device::shader {

/// The operands of load_input, load_output and store_output. A value is invalid if the instruction has none.
struct IoAccess {
    uint32_t location = 0; ///< below 64, with its whole range
    uint32_t component = 0;
    bool patch = false;
    uint32_t range = 1; ///< 1 if there is no offset
    vir::Int vertex;
    vir::Int offset; ///< clamped to below the range
};

/// The instructions that mean something different in each stage. They may be reached inside branches and
/// loops, so results go into Variables. Each default raises BadShader.
class StageIo {
public:
    virtual ~StageIo() = default;

    /// LaneIndex, Clock and IsHelper are the translator's own.
    virtual vir::Int system_value(isa::SystemValue value, uint32_t component);
    /// What is known of a system value. By default nothing.
    [[nodiscard]] virtual LaneFacts facts_of(isa::SystemValue value, uint32_t component) const;
    virtual vir::Int load_input(const IoAccess& access);
    virtual vir::Int load_output(const IoAccess& access);
    /// `lanes` is the constant 0xffff outside divergent control flow, even in a warp that is not full.
    virtual void store_output(const IoAccess& access, vir::Int value, vir::Mask lanes);
    virtual std::array<vir::Float, 2> barycentric(isa::InterpolateAt at, bool perspective, vir::Int x,
                                                  vir::Int y);
    virtual vir::Float interpolate(uint32_t location, uint32_t component, vir::Float i, vir::Float j);
    virtual void emit_vertex(uint32_t stream, vir::Mask lanes);
    virtual void end_primitive(uint32_t stream, vir::Mask lanes);
    virtual void barrier();
    virtual vir::Scalar shared_memory();
};

struct Invocation {
    const Program& program;
    const Resources& resources;
    vir::Scalar bindings; ///< the address of a Bindings that stays constant
    /// The lanes with real work. In a fragment shader the rest of their quads run as helpers; other lanes may
    /// hold anything, and keep no loop going.
    vir::Mask live;
};

/// Emits one warp's run of the program. Returns the lanes of `live` that were not discarded.
vir::Mask translate(vir::Builder& b, const Invocation& invocation, StageIo& io);

/// 0, 1, ... 15.
vir::Int lane_indices(vir::Builder& b);
/// Rounds down, and gives all ones for a divisor of zero.
vir::Int divide_unsigned(vir::Int dividend, vir::Int divisor);
/// Zeroes 64-byte rows of memory.
void zero_rows(vir::Builder& b, vir::Scalar address, uint32_t rows);

} // namespace mygpu::device::shader

// SPDX-License-Identifier: MIT
// Builds one routine of the vector IR: constants, memory accesses, variables and structured control flow.
//
// Branches are taken by the whole warp; divergence is the caller's business, with masks. Nothing here checks
// an address: the lowering that calls it does.
#pragma once

#include <array>
#include <cstdint>
#include <memory>

#include "mygpu/device/vir/routine.h"
#include "mygpu/device/vir/values.h"

namespace mygpu::device::vir {

/// What the optimiser may assume about a load.
enum class Access : uint8_t {
    /// Stays in order with stores, calls and yields.
    Ordered,
    /// The memory does not change while the routine runs, and the address is valid wherever the values that
    /// it is made of are defined. The load is then pure: it may be shared, hoisted out of branches or
    /// repeated.
    Constant,
    /// The memory does not change, but the address may be valid only inside the enclosing branch.
    Guarded,
};

/// A mutable Int, Float, Mask or Scalar: the only way to carry a value out of a branch or round a loop.
template <typename V>
struct Variable {
    uint32_t index = 0;
};

/// Host code that a routine may call. Vectors travel through locals.
using HostFunction = uint64_t (*)(uint64_t, uint64_t, uint64_t, uint64_t) noexcept;

class Builder {
public:
    /// `tuned_for` is the path that the routine is likely to run on.
    explicit Builder(VectorPath tuned_for = VectorPath::Avx512);
    ~Builder();
    Builder(const Builder&) = delete;
    Builder& operator=(const Builder&) = delete;

    /// Lets a lowering choose the faster of two ways to the same bits.
    [[nodiscard]] VectorPath tuned_for() const { return tuned_for_; }

    /// How many instructions have been written, which is what the time to compile them follows.
    [[nodiscard]] size_t instruction_count() const;

    /// The pointer that was given to Routine::run.
    Scalar argument();
    /// The address of fresh, 64-byte aligned, uninitialised storage in the routine's frame.
    Scalar local(uint32_t size_B);

    Int constant(uint32_t bits);
    Float constant_float(float value);
    Int constant_lanes(const std::array<uint32_t, kLanes>& lanes);
    Mask constant_mask(uint16_t bits);
    Scalar constant_scalar(int64_t value);

    // ---- Memory. No access needs alignment; `address + constant` and `base + index` fold into the access.

    /// size_B is 1, 2, 4 or 8; the result is zero-extended.
    Scalar load_scalar(Scalar address, uint32_t size_B, Access access);
    void store_scalar(Scalar address, Scalar value, uint32_t size_B);
    /// One 32-bit word, in every lane.
    Int load_splat(Scalar address, Access access);
    /// Sixteen consecutive elements of 1, 2 or 4 bytes, zero-extended.
    Int load(Scalar address, Access access, uint32_t element_B = 4);
    /// Stores the low bytes of each lane. All sixteen elements must be addressable and belong to this thread:
    /// an executor may write the old value back to lanes outside the mask.
    void store(Scalar address, Int value, Mask lanes = {}, uint32_t element_B = 4);
    /// As load and store, with four consecutive elements at `base + offsets[q]` for quad q. Quads are stored
    /// in order, each seeing the ones before it, so that two may have one address.
    Int load_quads(Scalar base, const std::array<Scalar, 4>& offsets, Access access, uint32_t element_B = 4);
    void store_quads(Scalar base, const std::array<Scalar, 4>& offsets, Int value, Mask lanes = {},
                     uint32_t element_B = 4);
    /// The word at `base + offset * scale` for each lane of the mask (all, if none is given), else zero.
    /// Offsets are signed; scale is 1, 2, 4 or 8.
    Int gather(Scalar base, Int offsets, uint32_t scale, Mask lanes, Access access);
    /// 2 or 4 consecutive words at `base + offset` for every lane; result i holds word i. Far cheaper than as
    /// many gathers. Offsets are unsigned.
    std::array<Int, 4> gather_words(Scalar base, Int offsets, uint32_t words, Access access);
    /// Stores the low 1, 2 or 4 bytes of the mask's lanes, lowest lane first, and touches nothing else.
    void scatter(Scalar base, Int offsets, Int value, Mask lanes, uint32_t element_B = 4);
    /// Stores the four words of lane i at `base + i * stride_B`, for every lane.
    void store_records(Scalar base, uint32_t stride_B, const std::array<Int, 4>& words);

    // ---- Variables

    template <typename V>
    Variable<V> variable(V initial)
    {
        return {new_variable(initial)};
    }
    template <typename V>
    V get(Variable<V> variable)
    {
        return {read_variable(variable.index)};
    }
    template <typename V>
    void set(Variable<V> variable, V value)
    {
        write_variable(variable.index, value);
    }

    // ---- Control flow. A value may be used until the branch or loop that it was made in ends.

    /// A rare branch is laid out apart, and pays for its own spills.
    enum class Likelihood : uint8_t { Even, Rare, Usual };
    void begin_if(Scalar condition, Likelihood likelihood = Likelihood::Even);
    void begin_else();
    void end_if();
    /// Repeats until a break.
    void begin_loop();
    void break_if(Scalar condition);
    void continue_if(Scalar condition);
    void end_loop();
    /// Ends the routine.
    void return_if(Scalar condition);
    /// Suspends the routine, with all its state in its frame, until Routine::resume.
    void yield();
    Scalar call(HostFunction function, Scalar a = {}, Scalar b = {}, Scalar c = {}, Scalar d = {});

    /// Optimises what was built and makes it runnable. `name` is what profilers show. Falls back to the
    /// interpreter where the host refuses executable memory. Any thread may build and finish its own routine.
    std::unique_ptr<Routine> finish(VectorPath path, const char* name);

    struct State;
    State& state() { return *state_; }

private:
    uint32_t new_variable(Value initial);
    Value read_variable(uint32_t index);
    void write_variable(uint32_t index, Value value);

    std::unique_ptr<State> state_;
    VectorPath tuned_for_;
};

} // namespace mygpu::device::vir

// SPDX-License-Identifier: MIT
// The vector IR itself: SSA instructions in one list, with markers for structured control flow.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "mygpu/device/vir/builder.h"

namespace mygpu::device::vir {

/// An index into Program::instructions. Zero is no value.
using Id = uint32_t;
using Lanes = std::array<uint32_t, kLanes>;

enum class Type : uint8_t { Vector, Mask, Scalar, None };

inline constexpr uint8_t kCommutes = 1; ///< the first two arguments may be swapped, but see may_swap()
inline constexpr uint8_t kLaneWise = 2; ///< every lane computes the same function of its own 32 bits
inline constexpr uint8_t kFloats = 4;   ///< depends on the floating-point mode
inline constexpr uint8_t kReads = 8;    ///< reads memory, as `access` says
inline constexpr uint8_t kEffect = 16;  ///< stays where it is, even if nothing uses it
inline constexpr uint8_t kControl = 32; ///< a marker of control flow
inline constexpr uint8_t kOpaque = 64;  ///< has a value that its arguments do not determine

// Integer arithmetic, bitwise operations, Compare and Select serve every type that values.h gives them.
#define MYGPU_VIR_OPS(OP)                                                                                    \
    OP(Constant, 0)      /* `immediate`, in every lane if it is a vector */                                  \
    OP(ConstantLanes, 0) /* Program::lanes[immediate] */                                                     \
    OP(Argument, kOpaque)                                                                                    \
    OP(Locals, kOpaque) /* the address of the first local */                                                 \
    OP(Phi, kOpaque)    /* follows Loop, EndLoop or EndIf; the edges that lead there give its value */       \
    OP(Add, kCommutes | kLaneWise)                                                                           \
    OP(Sub, kLaneWise)                                                                                       \
    OP(Mul, kCommutes | kLaneWise)                                                                           \
    OP(And, kCommutes | kLaneWise)                                                                           \
    OP(Or, kCommutes | kLaneWise)                                                                            \
    OP(Xor, kCommutes | kLaneWise)                                                                           \
    OP(ShiftLeft, kLaneWise)                                                                                 \
    OP(ShiftRight, kLaneWise)                                                                                \
    OP(ShiftRightSigned, kLaneWise)                                                                          \
    OP(Abs, kLaneWise)                                                                                       \
    OP(MinSigned, kCommutes | kLaneWise)                                                                     \
    OP(MaxSigned, kCommutes | kLaneWise)                                                                     \
    OP(MinUnsigned, kCommutes | kLaneWise)                                                                   \
    OP(MaxUnsigned, kCommutes | kLaneWise)                                                                   \
    OP(LeadingZeros, kLaneWise)                                                                              \
    OP(Compare, kLaneWise) /* `variant` is a Relation */                                                     \
    OP(Select, kLaneWise)                                                                                    \
    OP(FloatAdd, kCommutes | kLaneWise | kFloats)                                                            \
    OP(FloatSub, kLaneWise | kFloats)                                                                        \
    OP(FloatMul, kCommutes | kLaneWise | kFloats)                                                            \
    OP(FloatDiv, kLaneWise | kFloats)                                                                        \
    OP(Fma, kCommutes | kLaneWise | kFloats) /* `variant` holds kNegateProduct and kNegateAddend */          \
    OP(Sqrt, kLaneWise | kFloats)                                                                            \
    OP(FloatMin, kLaneWise | kFloats)                                                                        \
    OP(FloatMax, kLaneWise | kFloats)                                                                        \
    OP(Round, kLaneWise | kFloats)        /* `variant` is a Rounding */                                      \
    OP(FloatCompare, kLaneWise | kFloats) /* `variant` is a Relation */                                      \
    OP(ToFloat, kLaneWise | kFloats)                                                                         \
    OP(UnsignedToFloat, kLaneWise | kFloats)                                                                 \
    OP(TruncToInt, kLaneWise | kFloats)                                                                      \
    OP(RoundToInt, kLaneWise | kFloats)                                                                      \
    OP(TruncToUnsigned, kLaneWise | kFloats) /* of a number that is not negative; saturates */               \
    OP(HalfToFloat, kLaneWise | kFloats)                                                                     \
    OP(FloatToHalf, kLaneWise | kFloats)                                                                     \
    OP(Add16, kCommutes | kLaneWise)                                                                         \
    OP(Sub16, kLaneWise)                                                                                     \
    OP(MulLow16, kCommutes | kLaneWise)                                                                      \
    OP(MulHighUnsigned16, kCommutes | kLaneWise)                                                             \
    OP(MulRoundSigned16, kCommutes | kLaneWise)                                                              \
    OP(MulAddSigned16, kCommutes | kLaneWise)                                                                \
    OP(ShiftLeft16, kLaneWise) /* by `immediate` */                                                          \
    OP(ShiftRight16, kLaneWise)                                                                              \
    OP(AddSaturate8, kCommutes | kLaneWise)                                                                  \
    OP(SubSaturate8, kLaneWise)                                                                              \
    OP(Double, kFloats) /* `variant` is a DoubleOp */                                                        \
    OP(MulWideUnsigned, kCommutes)                                                                           \
    OP(MulWideSigned, kCommutes)                                                                             \
    OP(ShufflePairs, 0) /* `immediate` holds four 2-bit indices */                                           \
    OP(InterleaveLow, 0)                                                                                     \
    OP(InterleaveHigh, 0)                                                                                    \
    OP(ShuffleBytes, 0)                                                                                      \
    OP(Permute, 0)    /* index, table */                                                                     \
    OP(PermuteTwo, 0) /* index, low table, high table */                                                     \
    OP(Lane, 0)       /* a vector, and a scalar lane number that is taken modulo 16 */                       \
    OP(Splat, 0)                                                                                             \
    OP(MaskToInt, kLaneWise)                                                                                 \
    OP(ToBits, 0)                                                                                            \
    OP(FromBits, 0)                                                                                          \
    OP(SignExtend32, 0)                                                                                      \
    OP(TrailingZeros, 0)                                                                                     \
    OP(CountOnes, 0)                                                                                         \
    /* Memory. Arguments are at kBase, kIndex, kData and kMask; `immediate` is added to the address. */      \
    OP(LoadScalar, kReads)                                                                                   \
    OP(LoadSplat, kReads)                                                                                    \
    OP(Load, kReads)                                                                                         \
    OP(LoadQuad, kReads) /* kData, with quad `variant` replaced; quad 0 has no kData and clears the rest */  \
    OP(Gather, kReads)                                                                                       \
    OP(GatherRows, kReads) /* each quad gets `size_B` bytes for each of its lanes from `variant` on */       \
    OP(StoreScalar, kEffect)                                                                                 \
    OP(Store, kEffect)                                                                                       \
    OP(StoreQuad, kEffect) /* quad `variant` */                                                              \
    OP(Scatter, kEffect)                                                                                     \
    OP(Call, kEffect) /* `immediate` is the function */                                                      \
    OP(Yield, kEffect)                                                                                       \
    /* Control flow. A jump without a condition is always taken, and ends its branch or loop body. */        \
    OP(If, kEffect | kControl) /* `variant` is a Likelihood; there is always an Else */                      \
    OP(Else, kEffect | kControl)                                                                             \
    OP(EndIf, kEffect | kControl)                                                                            \
    OP(Loop, kEffect | kControl)                                                                             \
    OP(EndLoop, kEffect | kControl)                                                                          \
    OP(Break, kEffect | kControl)                                                                            \
    OP(Continue, kEffect | kControl)                                                                         \
    OP(Return, kEffect | kControl)                                                                           \
    /* Made only for the code generators. */                                                                 \
    OP(Native, 0)          /* one instruction of the CPU, which `immediate` describes */                     \
    OP(AndNot, kLaneWise)  /* ~a & b */                                                                      \
    OP(Ternary, kLaneWise) /* any bitwise function of three vectors; `immediate` is its truth table */       \
    OP(Test, kCommutes | kLaneWise) /* compares a & b with zero; `variant` is Equal or NotEqual */

enum class Op : uint8_t {
#define MYGPU_VIR_ENUMERATOR(name, traits) name,
    MYGPU_VIR_OPS(MYGPU_VIR_ENUMERATOR)
#undef MYGPU_VIR_ENUMERATOR
};

inline constexpr std::array kOpTraits = {
#define MYGPU_VIR_TRAITS(name, traits) uint8_t{traits},
    MYGPU_VIR_OPS(MYGPU_VIR_TRAITS)
#undef MYGPU_VIR_TRAITS
};

/// Each relation is followed by its negation. Below is unsigned; the negations hold for NaN.
enum class Relation : uint8_t {
    Equal,
    NotEqual,
    Less,
    NotLess,
    LessEqual,
    NotLessEqual,
    Below,
    NotBelow,
    BelowEqual,
    NotBelowEqual,
};

inline Relation negated(Relation relation)
{
    return static_cast<Relation>(static_cast<uint8_t>(relation) ^ 1U);
}

/// The relation between two integers after they change places.
inline Relation mirrored(Relation relation)
{
    using enum Relation;
    constexpr std::array kMirror = {Equal, NotEqual,      NotLessEqual, LessEqual, NotLess,
                                    Less,  NotBelowEqual, BelowEqual,   NotBelow,  Below};
    return kMirror[static_cast<size_t>(relation)];
}

enum class Rounding : uint8_t { Even, Down, Up, TowardZero };
using Likelihood = Builder::Likelihood;

inline constexpr uint8_t kNegateProduct = 1;
inline constexpr uint8_t kNegateAddend = 2;
inline constexpr uint32_t kSignBit = 0x80000000;

// Where a memory access keeps its arguments. A generator may also give arithmetic a kMask, and a kMerge value
// for the lanes outside it, which are otherwise zero.
inline constexpr size_t kBase = 0;
inline constexpr size_t kIndex = 1;
inline constexpr size_t kData = 2;
inline constexpr size_t kMask = 3;
inline constexpr size_t kMerge = 4;

struct Instruction {
    Op op = Op::Constant;
    Type type = Type::None;
    uint8_t variant = 0;
    uint8_t size_B = 0; ///< of an element in memory
    uint8_t scale = 0;  ///< kIndex is shifted left by this
    Access access = Access::Ordered;
    bool uniform = false; ///< known to be the same in every lane
    std::array<Id, 5> args{};
    uint32_t edge = 0; ///< index into Program::edges
    int64_t immediate = 0;

    bool operator==(const Instruction&) const = default;

    [[nodiscard]] bool has(uint8_t traits) const
    {
        return (kOpTraits[static_cast<size_t>(op)] & traits) != 0;
    }
    [[nodiscard]] bool is_constant() const { return op == Op::Constant || op == Op::ConstantLanes; }
    /// Whether the same arguments always give the same result.
    [[nodiscard]] bool is_pure() const
    {
        return !has(kEffect | kOpaque) && !(has(kReads) && access == Access::Ordered);
    }
    [[nodiscard]] Relation relation() const { return static_cast<Relation>(variant); }
};

/// An instruction that needs no more than arguments and a variant.
template <typename Variant = uint8_t>
Instruction make(Op op, Type type, const std::array<Id, 5>& args = {}, Variant variant = {},
                 int64_t immediate = 0)
{
    return {.op = op,
            .type = type,
            .variant = static_cast<uint8_t>(variant),
            .args = args,
            .immediate = immediate};
}

/// The bits that a constant of this type has when all are set.
inline int64_t all_ones(Type type)
{
    if (type == Type::Scalar)
        return -1;
    return type == Type::Mask ? 0xffff : 0xffffffff;
}

struct Move {
    Id phi = 0;
    Id value = 0;
};

struct Program {
    std::vector<Instruction> instructions{1};
    /// What runs, in order. Constants are not listed: they are available everywhere.
    std::vector<Id> order;
    /// The values that phis take, all at once, when control leaves a marker. Else and EndIf lead past EndIf;
    /// Loop, Continue and EndLoop to the top of the loop; Break past EndLoop. Entry zero is empty.
    std::vector<std::vector<Move>> edges{1};
    std::vector<Lanes> lanes;
    uint32_t locals_B = 0;

    const Instruction& operator[](Id id) const { return instructions[id]; }
    Instruction& operator[](Id id) { return instructions[id]; }

    /// Adds an instruction without giving it a place in the order.
    Id add(const Instruction& instruction)
    {
        instructions.push_back(instruction);
        return static_cast<Id>(instructions.size() - 1);
    }

    /// Visits the arguments, and the values that the instruction's edge carries.
    template <typename Visit>
    void for_each_input(const Instruction& instruction, Visit visit) const
    {
        for (const Id arg : instruction.args) {
            if (arg != 0)
                visit(arg);
        }
        if (instruction.edge != 0) {
            for (const Move& move : edges[instruction.edge])
                visit(move.value);
        }
    }
};

/// The program as text, one instruction a line.
std::string to_text(const Program& program);

} // namespace mygpu::device::vir

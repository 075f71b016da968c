// SPDX-License-Identifier: MIT
// Generates random routines.
#include "mygpu/device/vir/tests/random_program.h"

#include <random>
#include <vector>

namespace mygpu::device::vir {
namespace {

constexpr std::array<uint32_t, 32> kEdgeValues = {
    0,          0,          1,          2,          4,          15,         16,         31,
    32,         0xff,       0x7c01,     0xffff,     0x80008000, 0x007fffff, 0x00800000, 0x33000001,
    0x387fe000, 0x3f000000, 0x3f800000, 0x40200000, 0x477ff000, 0x4f000000, 0x4f800000, 0x7f7fffff,
    0x7f800000, 0x7f800001, 0x7fffffff, 0x80000000, 0x80000001, 0xbfc00000, 0xffffffff, 0xffffffff};

uint32_t random_word(std::mt19937& random)
{
    const auto bits = static_cast<uint32_t>(random());
    switch (random() % 4) {
    case 0:
        return bits;
    case 1:
        return (bits & 0x83ffffff) | 0x40000000;
    default:
        return kEdgeValues[bits % kEdgeValues.size()];
    }
}

uint64_t mix(uint64_t a, uint64_t b, uint64_t c, uint64_t d) noexcept
{
#ifdef __x86_64__
    __asm__ volatile("xor %%r8d, %%r8d; xor %%r9d, %%r9d; xor %%r10d, %%r10d; xor %%r11d, %%r11d\n\t"
                     "pxor %%xmm0, %%xmm0; pxor %%xmm1, %%xmm1; pxor %%xmm2, %%xmm2"
                     :
                     :
                     : "r8", "r9", "r10", "r11", "xmm0", "xmm1", "xmm2", "cc");
#elif defined(__aarch64__)
    __asm__ volatile("mov x9, 0; mov x15, 0; movi v0.4s, 0; movi v8.4s, 0; movi v16.4s, 0"
                     :
                     :
                     : "x9", "x15", "v0", "v8", "v16");
#endif
    return a + 3 * b + 5 * c + 7 * d;
}

class Generator {
public:
    Generator(Builder& builder, uint32_t seed, Showing showing)
        : b_(builder), random_(seed), hides_(showing == Showing::Nothing),
          shows_nans_(showing == Showing::ConstantsAndNans), is_mostly_uniform_(seed % 5 == 0),
          reach_(4U << below(6)), hideout_(b_.local(64)), local_(b_.local(64))
    {
        b_.store(local_, b_.constant(0));
        ints_ = {is_mostly_uniform_ ? b_.load_splat(b_.argument(), Access::Ordered)
                                    : b_.load(b_.argument(), Access::Ordered)};
        masks_ = {less_signed(ints_[0], 0U)};
        scalars_ = {extract_lane(ints_[0], 1)};
        for (uint32_t i = 0, count = 1 + below(reach_); i < count; ++i) {
            int_variables_.push_back(b_.variable(any_int()));
            if (i % 3 == 0) {
                mask_variables_.push_back(b_.variable(any_mask()));
                scalar_variables_.push_back(b_.variable(any_scalar()));
            }
        }
    }

    void run(uint32_t statements)
    {
        block(statements);
        for (const auto variable : int_variables_)
            observe(b_.get(variable));
        for (const auto variable : mask_variables_)
            observe(to_int(b_.get(variable)));
        for (const auto variable : scalar_variables_)
            observe(b_.get(variable));
    }

private:
    uint32_t below(size_t limit) { return static_cast<uint32_t>(random_() % limit); }
    template <typename T>
    T one_of(const std::vector<T>& all)
    {
        return all[all.size() - 1 - below(std::min<size_t>(all.size(), below(2) == 0 ? 2 : reach_))];
    }
    template <typename T>
    T any_of(const std::vector<T>& all)
    {
        return all[below(all.size())];
    }

    Int hidden(Int value)
    {
        if (!hides_)
            return value;
        b_.store(hideout_, value);
        return b_.load(hideout_, Access::Ordered);
    }
    Scalar hidden(Scalar value)
    {
        if (!hides_)
            return value;
        b_.store_scalar(hideout_, value, 8);
        return b_.load_scalar(hideout_, 8, Access::Ordered);
    }
    Int any_int() { return hidden(below(4) == 0 ? b_.constant(random_word(random_)) : one_of(ints_)); }
    Mask any_mask()
    {
        const std::array<uint16_t, 3> bits = {0, 0xffff, static_cast<uint16_t>(random_())};
        const Mask mask = below(8) == 0 ? b_.constant_mask(bits[below(3)]) : one_of(masks_);
        return hides_ ? to_mask(hidden(to_int(mask))) : mask;
    }
    Scalar any_scalar()
    {
        const int64_t word = static_cast<int32_t>(random_word(random_));
        const int64_t wide = below(4) == 0 ? word * 0x10001 : word;
        return hidden(below(4) == 0 ? b_.constant_scalar(wide) : one_of(scalars_));
    }
    Scalar condition()
    {
        const Scalar a = any_scalar();
        const Scalar b = any_scalar();
        const Mask m = any_mask();
        const Mask n = any_mask();
        return std::array{
            a & 1,   a,      less_signed(a, b), less_unsigned(a, b), (a & 4) == int64_t{0}, any(m & n),
            none(m), any(m), none(m & ~n),      to_bits(m) == 0xffff}[below(10)];
    }

    Int without_nan(Float x)
    {
        return shows_nans_ ? as_int(x) : select(x != x, hidden(b_.constant(0x7fc00000)), as_int(x));
    }
    Int without_double_nan(Int x) { return shows_nans_ ? x : x & ~double_op(DoubleOp::NotEqual, x, x); }

    void observe(Int value)
    {
        const Scalar digest = b_.argument() + offsetof(RandomMemory, digest);
        const Int old = b_.load(digest, Access::Ordered);
        b_.store(digest, (old ^ old >> 15U) * 0x2c1b3c6dU + value);
    }
    void observe(Scalar value) { observe(splat(value) + splat(value >> 32) * 3U); }

    Int float_operation();
    Int double_operation();
    Int integer_operation();
    Int movement();
    Mask mask_operation();
    Scalar scalar_operation();
    Scalar offset() { return (any_scalar() & (RandomMemory::kWords / 4 - 1)) << below(4); }
    Int load();
    void store();
    void use_variable();
    void branch(uint32_t statements);
    void loop(uint32_t statements);
    void jump();
    void statement();
    void block(uint32_t statements);

    Builder& b_;
    std::mt19937 random_;
    bool hides_;
    bool shows_nans_;
    bool is_mostly_uniform_;
    uint32_t reach_; ///< how far back an operand may be, which sets the register pressure
    Scalar hideout_;
    Scalar local_;
    std::vector<Int> ints_;
    std::vector<Mask> masks_;
    std::vector<Scalar> scalars_;
    std::vector<Variable<Int>> int_variables_;
    std::vector<Variable<Mask>> mask_variables_;
    std::vector<Variable<Scalar>> scalar_variables_;
    uint32_t loop_depth_ = 0;
};

// Each of these builds all of its choices and returns one, so dead code is always present.

Int Generator::float_operation()
{
    const auto operand = [&] {
        Float x = as_float(any_int());
        // Values of a known range, which the optimiser may exploit.
        if (const uint32_t kind = below(8); kind < 2)
            x = kind == 0 ? to_float(hidden(as_int(x) & 0xffU)) * (1.0F / 255) : clamp(x, 0.0F, 0.5F);
        return below(4) == 0 ? as_float(hidden(as_int(-x))) : x;
    };
    const Float a = operand();
    const Float b = operand();
    const Float c = operand();
    if (below(3) == 0) {
        return any_of<Int>({trunc_to_int(a), round_to_int(a), floor_to_int(a), trunc_to_unsigned(a),
                            trunc_to_int(round_even(a)), float_to_half(a), as_int(half_to_float(as_int(a))),
                            as_int(abs(a)), as_int(to_float(as_int(a))),
                            as_int(unsigned_to_float(as_int(a)))});
    }
    const auto result =
        any_of<Float>({a + b, a - b, a * b, a / b, fma(a, b, c), fma(c, c, a), fma(a, b, a), sqrt(a),
                       min(a, b), max(a, b), clamp(fma(a, b, c), 0.0F, 1.0F), clamp(a * b + c, 0.0F, 1.0F),
                       floor(a), ceil(a), trunc(a), round_even(a)});
    return without_nan(below(3) == 0 ? select_float(any_mask(), result, c) : result);
}

Int Generator::double_operation()
{
    const auto op = static_cast<DoubleOp>(below(static_cast<size_t>(DoubleOp::ToInt) + 1));
    const Int a = any_int();
    const Int b = op <= DoubleOp::Fma ? any_int() : Int{};
    const Int c = op == DoubleOp::Fma ? any_int() : Int{};
    const Int result = double_op(op, a, b, c);
    return op == DoubleOp::ToFloat ? without_nan(as_float(result)) : without_double_nan(result);
}

Int Generator::integer_operation()
{
    const Int a = any_int();
    const Int b = any_int();
    const Int c = any_int();
    const uint32_t count = below(18);
    switch (below(4)) {
    case 0:
        return any_of<Int>({add_16(a, b), sub_16(a, b), mul_low_16(a, b), mul_high_unsigned_16(a, b),
                            mul_round_signed_16(a, b), mul_add_signed_16(a, b), shift_left_16(a, count),
                            shift_right_16(a, count), add_saturate_unsigned_8(a, b),
                            sub_saturate_unsigned_8(a, b), mul_wide_unsigned(a, b), mul_wide_signed(a, b)});
    case 1:
        return any_of<Int>({a & b, a | b, a ^ b, ~a, a & ~b, (a & b) | c, (a ^ b) & c, (a & b) | (~a & c)});
    default:
        return any_of<Int>({a + b, a - b, a * b, -a, a << b, a >> b, shift_right_signed(a, b), a << count,
                            a >> count, abs(a), min_signed(a, b), max_signed(a, b), min_unsigned(a, b),
                            max_unsigned(a, b), leading_zeros(a)});
    }
}

Int Generator::movement()
{
    const Int a = any_int();
    const Int b = any_int();
    const Int c = any_int();
    const Mask m = any_mask();
    std::array<int8_t, 16> pattern{};
    std::array<uint32_t, kLanes> lanes{};
    for (uint32_t i = 0; i < kLanes; ++i) {
        pattern[i] = static_cast<int8_t>(static_cast<int>(below(17)) - 1);
        lanes[i] = random_word(random_);
    }
    const std::array picks = {below(4), below(4), below(4), below(4)};
    return any_of<Int>({swizzle_quad(a, picks[0], picks[1], picks[2], picks[3]),
                        shuffle_pairs(a, b, picks[0], picks[1], picks[2], picks[3]), interleave_low_32(a, b),
                        interleave_high_32(a, b), shuffle_bytes(a, pattern), shuffle_bytes_by(a, b),
                        permute(a, b), permute(a, b, c), splat(any_scalar()), select(m, a, b),
                        select(m, a, 0U), select(m, 0U, a), select(m, a + b, a), select(m, a - b, 0U),
                        to_int(m), hidden(b_.constant_lanes(lanes))});
}

Mask Generator::mask_operation()
{
    const Int a = any_int();
    const Int b = any_int();
    const Float x = as_float(a);
    const Float y = as_float(b);
    const Mask m = any_mask();
    const Mask n = any_mask();
    if (below(2) == 0)
        return any_of<Mask>({m & n, m | n, m ^ n, ~m, m & ~n, from_bits(any_scalar())});
    const auto test =
        any_of<Mask>({x<y, x <= y, x> y, x >= y, x == y, x != y, a == b, a != b, less_signed(a, b),
                      greater_signed(a, b), less_unsigned(a, b), to_mask(a), to_mask(a & b)});
    return any_of<Mask>({test, ~test, test & m});
}

Scalar Generator::scalar_operation()
{
    const Scalar a = any_scalar();
    const Scalar b = any_scalar();
    const Int v = any_int();
    const Mask m = any_mask();
    const Scalar test = condition();
    return any_of<Scalar>({a + b, a - b, a * b, a & b, a | b, a ^ b, a << b, a >> b, a == b, a != b,
                           a + (b << 2), test, select(test, a, b), trailing_zeros(a), count_ones(a),
                           to_bits(m), extract_lane(v, below(kLanes)),
                           first_lane(v, m | b_.constant_mask(0x8000))});
}

Int Generator::load()
{
    const auto access = static_cast<Access>(below(3));
    const Scalar base =
        b_.argument() + (access == Access::Ordered ? offsetof(RandomMemory, scratch) : 0) + below(64);
    const Scalar address = below(2) == 0 ? base : base + offset();
    const uint32_t size_B = 1U << below(3);
    const Int offsets = any_int() & 0xffU;
    const Mask lanes = below(2) == 0 ? any_mask() : Mask{};
    switch (below(8)) {
    case 0:
        scalars_.push_back(b_.load_scalar(address, 1U << below(4), access));
        return b_.load(local_, Access::Ordered);
    case 1:
        return b_.load(address, access, size_B);
    case 2:
        return b_.load_quads(base, {offset(), offset(), offset(), offset()}, access, size_B);
    case 3:
        return b_.gather(base + 1024, offsets - 128U, 1U << below(4), lanes, access);
    case 4: {
        const uint32_t words = 2U << below(2);
        return b_.gather_words(address, offsets, words, access)[below(words)];
    }
    default:
        return b_.load_splat(address, access);
    }
}

void Generator::store()
{
    const Scalar base = b_.argument() + offsetof(RandomMemory, scratch) + below(64);
    const Scalar address = base + offset();
    const uint32_t size_B = 1U << below(3);
    const Int value = any_int();
    const Mask lanes = below(3) != 0 ? any_mask() : Mask{};
    const Scalar scalar = any_scalar();
    switch (below(6)) {
    case 0:
        return b_.store_scalar(address, scalar, 1U << below(4));
    case 1:
        return b_.store(address, value, lanes, size_B);
    case 2:
        return b_.store_quads(base, {offset(), offset(), offset(), offset()}, value, lanes, size_B);
    case 3:
        return b_.scatter(address, any_int() & 0x3ffU, value, lanes, size_B);
    case 4:
        return b_.store_records(address, 16 + below(48), {value, any_int(), any_int(), any_int()});
    default:
        return b_.store(local_, value, lanes);
    }
}

void Generator::use_variable()
{
    const auto use = [&](auto& variables, auto& values) {
        const auto variable = any_of(variables);
        if (below(2) == 0)
            values.push_back(b_.get(variable));
        else
            b_.set(variable, below(4) == 0 ? b_.get(any_of(variables)) : one_of(values));
    };
    const uint32_t kind = below(5);
    if (kind == 0)
        use(mask_variables_, masks_);
    else if (kind == 1)
        use(scalar_variables_, scalars_);
    else
        use(int_variables_, ints_);
}

void Generator::branch(uint32_t statements)
{
    const Scalar test = condition();
    b_.begin_if(test, static_cast<Builder::Likelihood>(below(3)));
    block(statements / 2);
    if (below(4) == 0)
        jump();
    if (below(2) == 0) {
        b_.begin_else();
        block(statements / 2);
    }
    b_.end_if();
}

void Generator::loop(uint32_t statements)
{
    const uint32_t rounds = 1 + below(4);
    const auto counter = b_.variable(b_.constant(0));
    ++loop_depth_;
    b_.begin_loop();
    const Int round = b_.get(counter);
    b_.set(counter, round + 1U);
    b_.break_if(below(2) == 0 ? any(round == rounds) : extract_lane(round, 0) == rounds);
    ints_.push_back(round);
    block(statements);
    ints_.pop_back();
    if (below(4) == 0)
        jump();
    b_.end_loop();
    --loop_depth_;
}

void Generator::jump()
{
    const Scalar test = below(2) == 0 ? hidden(b_.constant_scalar(1)) : condition();
    if (below(16) == 0)
        b_.return_if(test);
    else if (loop_depth_ > 0 && below(2) == 0)
        b_.break_if(test);
    else if (loop_depth_ > 0)
        b_.continue_if(test);
}

void Generator::statement()
{
    uint32_t kind = below(200);
    // The others make lanes differ, which soon spreads to every value.
    if (is_mostly_uniform_ && (kind < 30 || (kind >= 55 && kind < 72) || (kind >= 104 && kind < 120)) &&
        below(8) != 0)
        kind = 30 + 57 * below(2);
    if (kind < 25)
        ints_.push_back(float_operation());
    else if (kind < 30)
        ints_.push_back(double_operation());
    else if (kind < 55)
        ints_.push_back(integer_operation());
    else if (kind < 72)
        ints_.push_back(movement());
    else if (kind < 87)
        masks_.push_back(mask_operation());
    else if (kind < 102)
        scalars_.push_back(scalar_operation());
    else if (kind < 120)
        ints_.push_back(load());
    else if (kind < 128)
        store();
    else if (kind < 170)
        use_variable();
    else if (kind < 190)
        observe(one_of(ints_));
    else if (kind < 193)
        observe(to_int(one_of(masks_)));
    else if (kind < 197)
        observe(one_of(scalars_));
    else if (kind < 198)
        jump();
    else if (kind < 199)
        b_.yield();
    else {
        const std::array args = {any_scalar(), any_scalar(), any_scalar(), any_scalar()};
        scalars_.push_back(b_.call(mix, args[0], args[1], args[2], args[3]));
    }
}

void Generator::block(uint32_t statements)
{
    const std::array sizes = {ints_.size(), masks_.size(), scalars_.size()};
    while (statements > 0) {
        uint32_t spent = 1;
        if (below(20) != 0) {
            statement();
        } else {
            spent += below(std::min(statements, 200U));
            if (loop_depth_ < 3 && below(3) == 0)
                loop(spent - 1);
            else
                branch(spent - 1);
        }
        statements -= spent;
    }
    ints_.resize(sizes[0]);
    masks_.resize(sizes[1]);
    scalars_.resize(sizes[2]);
}

} // namespace

RandomMemory::RandomMemory(uint32_t seed)
{
    std::mt19937 random(~seed);
    for (size_t i = 0; i < constants.size(); ++i) {
        constants[i] = random_word(random);
        scratch[i] = random_word(random);
    }
}

void build_random_program(Builder& builder, uint32_t seed, uint32_t statements, Showing showing)
{
    Generator(builder, seed, showing).run(statements);
}

} // namespace mygpu::device::vir

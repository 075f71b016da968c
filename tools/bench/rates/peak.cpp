// SPDX-License-Identifier: MIT
// Prints the clock rate of one core, and how fast it can multiply and add floats in its widest vectors.
#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <ctime>

namespace {

constexpr int kRounds = 2'000'000;
/// Enough independent sums to keep two units busy through a latency of six cycles.
constexpr int kChains = 12;
constexpr int kAdditions = 16;

/// The least of several runs, since whatever else the machine does can only add to one.
double best_seconds(void (*work)())
{
    double best = 1e9;
    for (int run = 0; run < 40; ++run) {
        const std::clock_t start = std::clock();
        work();
        best = std::min(best, double(std::clock() - start) / CLOCKS_PER_SEC);
    }
    return best;
}

/// Each addition needs the one before, and so takes one cycle.
void add_in_a_chain()
{
    uint64_t sum = 0, step = 1;
    asm volatile("" : "+r"(step));
    for (int round = 0; round < kRounds; ++round) {
#pragma GCC unroll 16
        for (int i = 0; i < kAdditions; ++i) {
            sum += step;
            asm volatile("" : "+r"(sum));
        }
    }
}

using Four = float __attribute__((vector_size(16)));
using Eight = float __attribute__((vector_size(32)));
using Sixteen = float __attribute__((vector_size(64)));

template <typename Vector>
[[gnu::always_inline]] inline void multiply_and_add()
{
    volatile float unknown = 0.5f;
    const Vector factor = Vector{} + unknown;
    Vector sums[kChains];
#pragma GCC unroll 12
    for (Vector& sum : sums)
        sum = Vector{} + unknown;
    for (int round = 0; round < kRounds; ++round) {
#pragma GCC unroll 12
        for (Vector& sum : sums)
            sum = sum * factor + factor;
    }
    Vector total = {};
#pragma GCC unroll 12
    for (const Vector& sum : sums)
        total += sum;
    for (size_t lane = 0; lane < sizeof(Vector) / sizeof(float); ++lane)
        unknown = total[lane];
}

#ifdef __x86_64__
[[gnu::target("avx512f")]] void with_avx512()
{
    multiply_and_add<Sixteen>();
}

[[gnu::target("avx2,fma")]] void with_avx2()
{
    multiply_and_add<Eight>();
}
#endif

double gflops(void (*work)(), int lanes)
{
    return 2e-9 * lanes * kChains * kRounds / best_seconds(work);
}

double peak_gflops()
{
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx512f"))
        return gflops(with_avx512, 16);
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return gflops(with_avx2, 8);
#endif
    return gflops([] { multiply_and_add<Four>(); }, 4);
}

} // namespace

int main()
{
    std::printf("GHz: %.3f\nGFLOPS: %.3f\n", 1e-9 * kAdditions * kRounds / best_seconds(add_in_a_chain),
                peak_gflops());
}

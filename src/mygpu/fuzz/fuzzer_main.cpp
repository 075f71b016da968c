// SPDX-License-Identifier: MIT
// `mygpu_fuzzer --target=NAME ...`: libFuzzer's entry points. Built without libFuzzer, it runs the files that
// it is given.
#include <algorithm>
#include <cstdio>
#include <cstdlib>

#include "mygpu/fuzz/targets.h"

namespace {

const mygpu::fuzz::Target* target = nullptr;

} // namespace

extern "C" {

[[gnu::weak]] size_t LLVMFuzzerMutate(uint8_t* data, size_t size, size_t max_size);

int LLVMFuzzerInitialize(int* count, char*** arguments)
{
    for (const mygpu::fuzz::Target& each : mygpu::fuzz::kTargets) {
        if (*count > 1 && (*arguments)[1] == "--target=" + std::string(each.name))
            target = &each;
    }
    if (target == nullptr) {
        std::fputs("mygpu_fuzzer: the first argument must be --target=NAME\n", stderr);
        std::exit(2);
    }
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    target->run({data, size});
    return 0;
}

size_t LLVMFuzzerCustomMutator(uint8_t* data, size_t size, size_t max_size, unsigned seed)
{
    mygpu::fuzz::Dice dice(seed);
    if (target->mutate != nullptr && !dice.one_in(16)) {
        const mygpu::fuzz::Bytes changed = target->mutate({data, size}, dice);
        if (changed.size() <= max_size)
            return std::ranges::copy(changed, data).out - data;
    }
    // Most inputs hold sizes, which only a change that moves nothing leaves true.
    return LLVMFuzzerMutate(data, size, size == 0 || dice.one_in(3) ? max_size : size);
}
}

[[gnu::weak]] int main(int count, char** arguments)
{
    LLVMFuzzerInitialize(&count, &arguments);
    for (int i = 2; i < count; ++i)
        std::printf("%s: %s\n", arguments[i],
                    target->run(mygpu::fuzz::read_input(arguments[i])) ? "ran" : "refused");
    return 0;
}

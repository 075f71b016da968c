// SPDX-License-Identifier: MIT
// `mygpu_seeds FOLDER CAPTURE...` writes seeds to FOLDER/TARGET/.
#include <cstdio>
#include <filesystem>
#include <fstream>

#include "mygpu/capture/format.h"
#include "mygpu/fuzz/seeds.h"

int main(int count, char** arguments)
try {
    using namespace mygpu;
    fuzz::Seeds seeds;
    for (int i = 2; i < count; ++i)
        fuzz::add_seeds(arguments[i], seeds);
    for (const auto& [target, inputs] : seeds) {
        const std::filesystem::path folder = std::filesystem::path(arguments[1]) / target;
        create_directories(folder);
        for (const fuzz::Bytes& input : inputs) {
            std::ofstream file(folder / std::to_string(capture::hash(std::as_bytes(std::span(input)))));
            file.exceptions(std::ios::failbit | std::ios::badbit);
            file.write(reinterpret_cast<const char*>(input.data()),
                       static_cast<std::streamsize>(input.size()));
        }
    }
    return 0;
} catch (const std::exception& error) {
    std::fprintf(stderr, "mygpu_seeds: %s\n", error.what());
    return 1;
}

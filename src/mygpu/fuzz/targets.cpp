// SPDX-License-Identifier: MIT
// What the targets share.
#include "mygpu/fuzz/targets.h"

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <iterator>

namespace mygpu::fuzz {

void report_finding(const std::string& what)
{
    std::fprintf(stderr, "finding: %s\n", what.c_str());
    std::abort();
}

Bytes read_input(const std::string& path)
{
    std::ifstream file(path, std::ios::binary);
    return {std::istreambuf_iterator<char>(file), {}};
}

void append_input(Bytes& bytes, Input added)
{
    bytes.insert(bytes.end(), added.begin(), added.end());
}

std::vector<uint32_t> words_of(Input input)
{
    std::vector<uint32_t> words(input.size() / 4);
    std::copy_n(input.begin(), 4 * words.size(), reinterpret_cast<uint8_t*>(words.data()));
    return words;
}

} // namespace mygpu::fuzz

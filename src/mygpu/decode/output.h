// SPDX-License-Identifier: MIT
// Gathers text into large writes, as stderr has no buffer of its own.
#pragma once

#include <cstdio>
#include <string>
#include <string_view>

namespace mygpu::decode {

class Output {
public:
    explicit Output(std::FILE* file) : file_(file) {}

    Output& operator<<(std::string_view text)
    {
        pending_ += text;
        if (pending_.size() >= kWrite_B)
            flush();
        return *this;
    }

    void flush()
    {
        std::fwrite(pending_.data(), 1, pending_.size(), file_);
        std::fflush(file_);
        pending_.clear();
    }

private:
    static constexpr size_t kWrite_B = 64 << 10;

    std::FILE* file_;
    std::string pending_;
};

} // namespace mygpu::decode

// SPDX-License-Identifier: MIT
// Streams as indented text, a field a line.
#pragma once

#include <vector>

#include "mygpu/decode/output.h"
#include "mygpu/decode/sink.h"

namespace mygpu::decode {

class TextSink final : public Sink {
public:
    explicit TextSink(std::FILE* file) : output_(file) {}

    void begin_submission(uint64_t submission, uint64_t frame) override;
    void begin_packet(std::string_view name) override;
    void begin(std::string_view name, Group group) override;
    void end() override;
    void value(std::string_view name, ValueKind kind, std::string_view text) override;

private:
    struct Level {
        Group group;
        bool in_line; ///< it or a group around it is small
        size_t members = 0;
    };

    [[nodiscard]] bool in_line() const { return !levels_.empty() && levels_.back().in_line; }
    void new_line(size_t depth);
    void begin_member(std::string_view name);

    Output output_;
    std::vector<Level> levels_;
};

} // namespace mygpu::decode

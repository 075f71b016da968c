// SPDX-License-Identifier: MIT
// Streams as JSON Lines: an object, on a line of its own, for each submission.
#pragma once

#include "mygpu/decode/output.h"
#include "mygpu/decode/sink.h"

namespace mygpu::decode {

class JsonSink final : public Sink {
public:
    explicit JsonSink(std::FILE* file) : output_(file) {}

    void begin_submission(uint64_t submission, uint64_t frame) override;
    void begin_packet(std::string_view name) override;
    void begin(std::string_view name, Group group) override;
    void end() override;
    void value(std::string_view name, ValueKind kind, std::string_view text) override;

private:
    void begin_member(std::string_view name);

    Output output_;
    std::string closers_; ///< a bracket for each open group
    bool first_member_ = true;
};

} // namespace mygpu::decode

// SPDX-License-Identifier: MIT
// Decoded packets, as parts of the report.
#pragma once

#include <map>
#include <vector>

#include "mygpu/decode/sink.h"
#include "mygpu/tools/html.h"

namespace mygpu::tools {

/// Each packet folds away. Shaders' listings are gathered, and linked to by their hashes.
class ReportSink final : public decode::Sink {
public:
    explicit ReportSink(Html& page) : page_(page) {}

    void begin_submission(uint64_t submission, uint64_t frame) override;
    void begin_packet(std::string_view name) override;
    void begin(std::string_view name, decode::Group group) override;
    void end() override;
    void value(std::string_view name, decode::ValueKind kind, std::string_view text) override;

    /// By hash.
    [[nodiscard]] const std::map<std::string, std::string>& listings() const { return listings_; }

private:
    enum class Open : uint8_t { Submission, Packet, Block, SmallRecord, SmallList };

    [[nodiscard]] bool in_line() const { return open_.back() >= Open::SmallRecord; }
    void begin_member(std::string_view name);

    Html& page_;
    std::vector<Open> open_;
    bool first_member_ = true;
    std::string last_hash_;
    std::map<std::string, std::string> listings_;
};

} // namespace mygpu::tools

// SPDX-License-Identifier: MIT
// One walk over a stream.
#include "mygpu/tools/stream_index.h"

#include <utility>

namespace mygpu::tools {
namespace {

using spec::PacketOpcode;

class Labels {
public:
    void update(const spec::Label& label, const decode::Memory& memory)
    {
        const auto bytes = memory.from(label.text);
        const std::string text(reinterpret_cast<const char*>(bytes.data()),
                               std::min<size_t>({label.length_B, bytes.size(), kMaxLength}));
        marker_ = label.kind == spec::LabelKind::Marker ? text : std::string();
        if (label.kind == spec::LabelKind::Push)
            groups_.push_back(text);
        else if (label.kind == spec::LabelKind::Pop && !groups_.empty())
            groups_.pop_back();
    }

    [[nodiscard]] std::string path() const
    {
        std::string path;
        for (size_t depth = 0; depth < groups_.size() && path.size() < kMaxLength; ++depth)
            path.append(path.empty() ? "" : " / ").append(groups_[depth]);
        return path.append(path.empty() || marker_.empty() ? "" : " / ").append(marker_);
    }

private:
    static constexpr size_t kMaxLength = 256;

    std::vector<std::string> groups_;
    std::string marker_;
};

} // namespace

StreamIndex::StreamIndex(decode::Memory stream_memory, uint64_t stream_address, uint64_t first_draw)
    : memory(std::move(stream_memory))
{
    Labels labels;
    bool in_pass = false;
    bool bottom_up = true;
    decode::PacketReader reader(memory, stream_address);
    while (const auto packet = reader.next()) {
        const size_t place = packets.size();
        if (packet->opcode != PacketOpcode::Jump && packet->opcode != PacketOpcode::End)
            packets.push_back(*packet);
        if (packet->is_draw()) {
            draws.push_back({place, first_draw++, labels.path()});
        } else if (const auto label = packet->as<spec::Label>()) {
            labels.update(*label, memory);
        } else if (const auto viewports = packet->as<spec::SetViewports>()) {
            bottom_up = read<spec::Viewport>(viewports->table).value_or(spec::Viewport{}).scale[1] >= 0;
        } else if (const auto begin = packet->as<spec::BeginPass>()) {
            const auto descriptor = read<spec::Pass>(begin->pass);
            if (descriptor && !std::exchange(in_pass, true))
                passes.push_back({place, place, *descriptor});
        } else if (packet->opcode == PacketOpcode::EndPass && std::exchange(in_pass, false)) {
            passes.back().end = place;
            passes.back().bottom_up = bottom_up;
        }
    }
    if (in_pass)
        passes.pop_back();
}

const StreamIndex::Pass* StreamIndex::pass_at(size_t place) const
{
    const auto pass = std::ranges::lower_bound(passes, place, {}, &Pass::end);
    return pass != passes.end() && pass->begin <= place ? &*pass : nullptr;
}

} // namespace mygpu::tools

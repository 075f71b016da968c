// SPDX-License-Identifier: MIT
// One walk over a stream.
#include "mygpu/tools/stream_index.h"

#include <utility>

namespace mygpu::tools {
namespace {

using spec::PacketOpcode;

constexpr size_t kMaxLength = 256;
constexpr uint32_t kMaxObjects = 1024;

class LabelPath {
public:
    void update(const spec::Label& label, const std::string& text)
    {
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
    std::vector<std::string> groups_;
    std::string marker_;
};

StreamIndex::Objects read_objects(const StreamIndex& index, const spec::SetObjectLabels& packet)
{
    StreamIndex::Objects objects;
    for (uint64_t entry = 0; entry < std::min(packet.count, kMaxObjects); ++entry) {
        if (const auto one = index.read<spec::ObjectLabel>(packet.table + entry * spec::ObjectLabel::kSize_B))
            objects.push_back({index.read_text(one->object, one->object_size_B),
                               index.read_text(one->label, one->label_size_B)});
    }
    return objects;
}

/// Notes in the next draw what a packet binds.
void bind(StreamIndex::Draw& next, const decode::Packet& packet)
{
    if (const auto shader = packet.as<spec::SetShader>())
        next.shaders[static_cast<size_t>(shader->stage)] = shader->shader;
    else if (const auto textures = packet.as<spec::SetTextures>())
        next.textures[static_cast<size_t>(textures->stage)] = *textures;
    else if (const auto images = packet.as<spec::SetImages>())
        next.images[static_cast<size_t>(images->stage)] = *images;
}

} // namespace

StreamIndex::StreamIndex(decode::Memory stream_memory, uint64_t stream_address, uint64_t first_draw)
    : memory(std::move(stream_memory))
{
    LabelPath labels;
    Draw next{.number = first_draw, .objects = std::make_shared<Objects>()};
    bool in_pass = false;
    bool bottom_up = true;
    decode::PacketReader reader(memory, stream_address);
    while (const auto packet = reader.next()) {
        const size_t place = packets.size();
        if (packet->opcode != PacketOpcode::Jump && packet->opcode != PacketOpcode::End)
            packets.push_back(*packet);
        bind(next, *packet);
        if (packet->is_draw()) {
            next.place = place;
            next.labels = labels.path();
            draws.push_back(next);
            ++next.number;
        } else if (const auto objects = packet->as<spec::SetObjectLabels>()) {
            next.objects = std::make_shared<Objects>(read_objects(*this, *objects));
            if (in_pass && passes.back().objects.empty())
                passes.back().objects = *next.objects;
        } else if (const auto label = packet->as<spec::Label>()) {
            labels.update(*label, read_text(label->text, label->length_B));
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

bool StreamIndex::runs_stage(const Draw& draw, uint32_t stage) const
{
    const bool dispatches = packets[draw.place].opcode == PacketOpcode::Dispatch;
    return draw.shaders[stage] != 0 &&
           dispatches == (static_cast<spec::Stage>(stage) == spec::Stage::Compute);
}

std::string StreamIndex::read_text(uint64_t address, uint32_t size_B) const
{
    const auto bytes = memory.from(address);
    return {reinterpret_cast<const char*>(bytes.data()),
            std::min<size_t>({size_B, bytes.size(), kMaxLength})};
}

std::string label_of(const StreamIndex::Objects& objects, std::string_view which)
{
    const auto found = std::ranges::find(objects, which, &StreamIndex::Object::which);
    return found == objects.end() ? std::string() : found->label;
}

const char* name_of(spec::Stage stage)
{
    constexpr std::array kNames{
        "vertex", "tessellation control", "tessellation evaluation", "geometry", "fragment", "compute"};
    return kNames.at(static_cast<size_t>(stage));
}

} // namespace mygpu::tools

// SPDX-License-Identifier: MIT
// Changes a job's fields, packets, code and data. The decoder's tables say what each field may hold, so a new
// packet needs nothing here.
#include <algorithm>
#include <cstring>
#include <map>

#include "mygpu/fuzz/code_mutator.h"
#include "mygpu/fuzz/job_image.h"

namespace mygpu::fuzz {
namespace {

using decode::FieldKind;
using decode::Pointee;

class JobMutator {
public:
    JobMutator(JobImage& job, Dice& dice) : job_(job), dice_(dice) {}

    void mutate()
    {
        const uint32_t kind = dice_.below(16);
        if (kind == 0)
            job_.choice = dice_.below(256);
        else if (kind < 3)
            change_packets();
        else if (kind < 5)
            change_data();
        else if (kind < 7)
            change_code();
        else
            change_fields();
    }

private:
    template <typename Predicate>
    std::vector<Site> sites_where(const Predicate& wanted)
    {
        std::vector<Site> sites;
        job_.walk([&](const Site& site) {
            if (wanted(site))
                sites.push_back(site);
        });
        return sites;
    }

    /// Every field has the same chance, however often it occurs. Of its elements, the first are the likeliest
    /// to be in use; and changing all alike keeps the attachments of a pass in agreement.
    void change_fields()
    {
        std::map<const decode::FieldInfo*, std::vector<Site>> by_field;
        job_.walk([&](const Site& site) { by_field[site.field].push_back(site); });
        if (by_field.empty())
            return;
        const std::vector<Site>& sites = std::next(by_field.begin(), dice_.below(by_field.size()))->second;
        const Site& chosen = dice_.one_in(3) ? sites.front() : dice_.pick(sites);
        const uint64_t old = job_.get(chosen);
        const uint64_t value = dice_.one_in(8) ? job_.get(dice_.pick(sites)) : another_value(chosen);
        job_.set(chosen, value);
        if (dice_.one_in(2))
            return;
        for (const Site& site : sites) {
            if (job_.get(site) == old)
                job_.set(site, value);
        }
    }

    uint64_t another_value(const Site& site)
    {
        const uint64_t old = job_.get(site);
        switch (site.field->kind) {
        case FieldKind::Bool:
            return old ^ 1;
        case FieldKind::Enum:
            return dice_.pick(site.field->values).number;
        case FieldKind::Float:
            return dice_.wild_float();
        case FieldKind::Address:
            return old != 0 && dice_.one_in(2) ? old + (uint64_t{1} << dice_.below(13))
                                               : another_address(*site.field);
        default: {
            const uint64_t wide = uint64_t{dice_.wild_integer()} << 32 | dice_.wild_word();
            const std::array<uint64_t, 7> choices = {
                old + 1, old - 1, old * 2, old / 2, dice_.below(5), dice_.wild_integer(), wide};
            return dice_.pick(choices);
        }
        }
    }

    uint64_t another_address(const decode::FieldInfo& field)
    {
        if (dice_.one_in(8))
            return dice_.one_in(2) ? 0 : 0 - uint64_t{dice_.wild_integer()};
        if (dice_.one_in(2) || job_.blocks.size() == JobImage::kMaxBlocks)
            return job_.address_of(dice_.below(job_.blocks.size()));
        if (field.pointee == Pointee::Struct)
            job_.blocks.push_back({0, Bytes(size_t{field.type->size_B} * (1 + dice_.below(2)))});
        else
            job_.blocks.push_back({64U << dice_.below(13), {}});
        return job_.address_of(job_.blocks.size() - 1);
    }

    void change_code()
    {
        const std::vector<Site> sites = sites_where([&](const Site& site) {
            const size_t block = JobImage::block_at(job_.get(site));
            return site.field->pointee == Pointee::Code && block < job_.blocks.size() && block != site.block;
        });
        if (sites.empty())
            return;
        const Site& site = dice_.pick(sites);
        Bytes& code = job_.blocks[JobImage::block_at(job_.get(site))].bytes;
        code = mutate_code(code, dice_);
        job_.set(site.beside(site.type->fields[site.field->length_field]), code.size());
    }

    void change_data()
    {
        const std::vector<Site> sites = sites_where([&](const Site& site) {
            return site.field->kind == FieldKind::Address &&
                   JobImage::block_at(job_.get(site)) < job_.blocks.size() &&
                   (site.field->pointee == Pointee::Data || site.field->pointee == Pointee::Words);
        });
        if (sites.empty())
            return;
        Bytes& bytes = job_.blocks[JobImage::block_at(job_.get(dice_.pick(sites)))].bytes;
        bytes.resize(std::max<size_t>(bytes.size(), 32));
        for (uint32_t changes = 1 + dice_.below(6); changes != 0; --changes) {
            const uint32_t word = dice_.wild_word();
            std::memcpy(&bytes[dice_.below(bytes.size() / 4) * sizeof word], &word, sizeof word);
        }
    }

    /// Removes, moves or repeats a packet, or adds one.
    void change_packets()
    {
        const std::vector<size_t> offsets = job_.packet_offsets();
        Bytes& stream = job_.blocks[0].bytes;
        const auto at = [&](size_t offset_B) { return stream.begin() + static_cast<ptrdiff_t>(offset_B); };
        if (offsets.size() < 2 || dice_.one_in(2))
            return add_packet(offsets[dice_.below(offsets.size() - 1)]);
        const size_t index = dice_.below(offsets.size() - 1);
        const Bytes packet(at(offsets[index]), at(offsets[index + 1]));
        const uint32_t kind = dice_.below(3);
        if (kind != 0)
            stream.erase(at(offsets[index]), at(offsets[index + 1]));
        const std::vector<size_t> left = job_.packet_offsets();
        if (kind != 1)
            stream.insert(at(left[dice_.below(left.size() - 1)]), packet.begin(), packet.end());
    }

    void add_packet(size_t offset_B)
    {
        uint32_t opcode = 0;
        do {
            opcode = dice_.below(256);
        } while (decode::find_packet(opcode) == nullptr);
        const decode::StructInfo& type = *decode::find_packet(opcode);
        Bytes packet;
        append(packet, std::array{opcode | type.size_B / 4 << 16});
        packet.resize(4 + type.size_B);
        Bytes& stream = job_.blocks[0].bytes;
        stream.insert(stream.begin() + static_cast<ptrdiff_t>(offset_B), packet.begin(), packet.end());
        for (const Site& site : sites_where(
                 [&](const Site& s) { return s.block == 0 && s.offset_B - offset_B < packet.size(); })) {
            if (!dice_.one_in(3))
                job_.set(site, another_value(site));
        }
    }

    JobImage& job_;
    Dice& dice_;
};

} // namespace

Bytes mutate_commands(Input input, Dice& dice)
{
    JobImage job = JobImage::parse(input);
    JobMutator mutator(job, dice);
    do {
        mutator.mutate();
    } while (dice.one_in(2));
    return job.serialise();
}

} // namespace mygpu::fuzz

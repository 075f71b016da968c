// SPDX-License-Identifier: MIT
// `mygpu report`. Each picture comes from running its submission again, up to that point.
#include <cmath>
#include <cstdio>
#include <utility>

#include "mygpu/capture/player.h"
#include "mygpu/decode/decoder.h"
#include "mygpu/decode/state_packets.h"
#include "mygpu/decode/tables.h"
#include "mygpu/tools/attachments.h"
#include "mygpu/tools/checkpoint.h"
#include "mygpu/tools/commands.h"
#include "mygpu/tools/edited_job.h"
#include "mygpu/tools/files.h"
#include "mygpu/tools/heat_map.h"
#include "mygpu/tools/report_layouts.h"
#include "mygpu/tools/report_sink.h"
#include "mygpu/tools/report_style.h"
#include "mygpu/tools/state_changes.h"
#include "mygpu/tools/timelines.h"

namespace mygpu::tools {
namespace {

constexpr size_t kMaxPasses = 32;
constexpr size_t kMaxDraws = 400;
constexpr uint32_t kPassPicture_px = 640;
constexpr uint32_t kDrawPicture_px = 320;

std::string one_decimal(double value)
{
    const long long tenths = std::llround(value * 10);
    return std::to_string(tenths / 10).append(".").append(std::to_string(tenths % 10));
}

std::string summary_of(const decode::Packet& packet)
{
    if (const auto draw = packet.as<spec::Draw>()) {
        const std::string instances =
            draw->instances == 1 ? "" : ", " + std::to_string(draw->instances) + " instances";
        return name_in("Topology", static_cast<uint32_t>(draw->topology)) + ", " +
               std::to_string(draw->count) + (draw->indexed ? " indices" : " vertices") + instances;
    }
    if (const auto dispatch = packet.as<spec::Dispatch>(); dispatch && dispatch->indirect == 0) {
        const auto [x, y, z] = dispatch->groups;
        return "Dispatch, " + std::to_string(x) + " × " + std::to_string(y) + " × " + std::to_string(z) +
               " groups";
    }
    return decode::find_packet(static_cast<uint32_t>(packet.opcode))->name;
}

/// Transfers, clears and labels, which no pass or draw accounts for.
bool stands_alone(const decode::Packet& packet)
{
    if (const auto label = packet.as<spec::Label>())
        return label->kind == spec::LabelKind::Marker || label->kind == spec::LabelKind::Push;
    return packet.opcode >= spec::PacketOpcode::Clear;
}

/// As object labels spell it.
std::string attachment_object(uint32_t attachment)
{
    return attachment < spec::kColorAttachments ? "color attachment " + std::to_string(attachment)
                                                : attachment_name(attachment) + " attachment";
}

class Report {
public:
    explicit Report(const std::string& path) : name_(path.substr(path.rfind('/') + 1)), player_(path) {}

    /// False if nothing was selected.
    bool add_submissions(const SubmissionFilter& selection)
    {
        for (auto job = player_.next_job(); job && !selection.ends_before(job->position);
             job = player_.next_job()) {
            const bool selected = selection.contains(job->position);
            if (selected && is_full()) {
                note_limit(job->position);
                break;
            }
            if (selected)
                add_submission(*job);
            timeline_.take(); // that of the runs that made the pictures
            const auto fault = device_.execute({player_.memory_map().get(), job->stream_address});
            if (selected)
                page_.add(draw_timeline(timeline_.take()));
            if (fault && selected)
                add_problem("Submission " + std::to_string(job->position.submission) +
                            " faults: " + device::describe(*fault));
        }
        return !empty();
    }

    void add_problem(const std::string& text) { problems_.add("<p class=problem>{}</p>\n", text); }
    [[nodiscard]] bool empty() const { return submissions_ == 0; }

    [[nodiscard]] std::string finish() const
    {
        Html whole;
        whole.add(kReportHead, name_, name_).add(problems_).add("<h2 id=passes>Passes</h2>\n");
        whole.add("<div class=table><table><tr><th>Pass<th>Frame<th>Submission<th>Size<th>Draws<th>Overdraw"
                  "<th>Tile cost, µs<th class=text>Framebuffer\n");
        whole.add(pass_rows_).add("</table></div>\n");
        whole.add("<p><small>Tiles were timed in a replay, with {}. Geometry is not included.</small></p>\n",
                  host::name_of(config_.path));
        whole.add(page_).add("<h2 id=textures>Textures</h2>\n").add(layouts_.html());
        if (layouts_.html().text().empty())
            whole.add("<p>No shader here reads one.</p>\n");
        whole.add("<h2 id=shaders>Shaders</h2>\n");
        for (const auto& [hash, listing] : sink_.listings()) {
            whole.add(R"(<h3 id="shader-{}">#{})", hash, hash);
            if (const auto title = shader_titles_.find(hash); title != shader_titles_.end())
                whole.add(title->second);
            whole.add("</h3><pre>{}</pre>\n", listing);
        }
        return whole.add("</html>\n").text();
    }

private:
    [[nodiscard]] bool is_full() const { return passes_ >= kMaxPasses || draws_ >= kMaxDraws; }

    void note_limit(const decode::Position& position)
    {
        const std::string note = "the report ends before submission " + std::to_string(position.submission) +
                                 "; choose another part with --frame or --submission";
        std::fprintf(stderr, "mygpu: %s\n", note.c_str());
        add_problem(note);
    }

    void add_submission(const capture::JobRecord& job)
    {
        const StreamIndex index(player_.memory(), job.stream_address, job.position.draw);
        const Checkpoint start(player_.memory_map());
        ++submissions_;
        layouts_.add(index);
        page_.add("<h2>Frame {}, submission {}</h2>\n", job.position.frame, job.position.submission);
        if (const auto binds = player_.binds(); !binds.empty()) {
            decoder_.decode_binds(index.memory, binds.first(std::min<size_t>(binds.size(), kMaxDraws)));
            if (binds.size() > kMaxDraws)
                page_.add("<p>`mygpu decode` shows its other {} page binds.</p>\n", binds.size() - kMaxDraws);
        }
        if (index.passes.empty() && index.draws.empty() && std::ranges::none_of(index.packets, stands_alone))
            page_.add("<p>It draws and copies nothing.</p>\n");
        auto draw = index.draws.begin();
        auto pass = index.passes.begin();
        std::vector<decode::Packet> others;
        for (size_t place = 0; place < index.packets.size(); ++place) {
            const bool begins_pass = pass != index.passes.end() && pass->begin == place;
            const bool is_draw = draw != index.draws.end() && draw->place == place;
            if (!begins_pass && !is_draw) {
                if (stands_alone(index.packets[place]))
                    others.push_back(index.packets[place]);
                continue;
            }
            decoder_.decode_packets(index.memory, std::exchange(others, {}));
            if (is_full()) {
                add_problem("The rest of submission " + std::to_string(job.position.submission) +
                            " is left out; `mygpu decode --draw` and `mygpu replay --draw` show any draw.");
                break;
            }
            if (begins_pass)
                add_pass(job, index, start, *pass++);
            else
                add_draw(index, start, *draw++);
        }
        decoder_.decode_packets(index.memory, others);
        start.restore();
    }

    /// Runs the submission from its start; false if that faults.
    bool run_through(const StreamIndex& index, const Checkpoint& start, size_t last)
    {
        start.restore();
        EditedJob job(*player_.memory_map());
        job.copy_through(index, last);
        return !job.run(device_);
    }

    void add_pass(const capture::JobRecord& job, const StreamIndex& index, const Checkpoint& start,
                  const StreamIndex::Pass& pass)
    {
        const size_t number = passes_++;
        const std::string size =
            std::to_string(pass.descriptor.width) + " × " + std::to_string(pass.descriptor.height);
        const std::string label = label_of(pass.objects, "framebuffer");
        page_.add(R"(<h3 id="pass-{}">Pass {} <small>{}</small>)", number, number, size);
        page_.add_label(label).add("</h3>\n");
        if (run_through(index, start, pass.end))
            add_attachments(pass);

        const size_t draws = std::ranges::count_if(
            index.draws, [&](const StreamIndex::Draw& draw) { return index.pass_at(draw.place) == &pass; });
        const auto overdraw = draws != 0 ? measure_overdraw(device_, start, index, pass) : std::nullopt;
        const auto cost = measure_tile_cost(device_, start, index, pass);
        if (overdraw) {
            add_heat_map(*overdraw, "",
                         "Overdraw: fragments that pass the depth and stencil tests, " +
                             one_decimal(overdraw->mean) + " a pixel on average and at most " +
                             one_decimal(overdraw->peak));
        }
        if (cost)
            add_heat_map(*cost, " µs",
                         "Tile cost: time to load, rasterise, shade and store, " + one_decimal(cost->sum) +
                             " µs in all");

        pass_rows_.add(
            R"(<tr><td><a href="#pass-{}">Pass {}</a><td>{}<td>{}<td>{}<td>{}<td>{}<td>{}<td class=text>)",
            number, number, job.position.frame, job.position.submission, size, draws,
            overdraw ? one_decimal(overdraw->mean) : "", cost ? one_decimal(cost->sum) : "");
        pass_rows_.add_label(label).add("\n");
    }

    void add_attachments(const StreamIndex::Pass& pass)
    {
        for (uint32_t number = 0; number < spec::kAttachments; ++number) {
            const auto picture = read_attachment(device_, *player_.memory_map(), pass, number);
            if (!picture)
                continue;
            const auto& [surface, resolve, clear_value, load, store] = pass.descriptor.attachments[number];
            Html label;
            if (const std::string text = label_of(pass.objects, attachment_object(number)); !text.empty())
                label.add_label(text).add(" ");
            page_.add_figure(picture->thumbnail(kPassPicture_px),
                             attachment_name(number) + ": " +
                                 describe_image(surface.format, surface.tiling, surface.samples_log2) +
                                 (surface.metadata ? ", compressed; " : "; ") +
                                 name_in("LoadOp", static_cast<uint32_t>(load)) + ", then " +
                                 name_in("StoreOp", static_cast<uint32_t>(store)),
                             label);
        }
    }

    void add_heat_map(const HeatMap& map, std::string_view unit, const std::string& meaning)
    {
        Html scale;
        scale.add("<div class=scale>0<span></span>{}{}</div>", one_decimal(map.white), unit);
        page_.add_figure(map.picture.thumbnail(kPassPicture_px), meaning, scale);
    }

    /// Links to the draw's shaders, and the labels of its other objects.
    void add_uses(const StreamIndex& index, const StreamIndex::Draw& draw)
    {
        page_.add("<p>");
        for (uint32_t stage = 0; stage < spec::kStageCount; ++stage) {
            const auto shader = index.read<spec::Shader>(draw.shaders[stage]);
            if (!index.runs_stage(draw, stage) || !shader ||
                index.memory.from(shader->code).size() < shader->code_size_B)
                continue;
            const std::string name = name_of(static_cast<spec::Stage>(stage));
            const auto code = index.memory.from(shader->code).first(shader->code_size_B);
            const std::string hash = decode::hex(decode::hash_code(code), 16).substr(2);
            page_.add(R"(<a class=use href="#shader-{}">{} shader</a> )", hash, name);
            Html title;
            title.add(" <small>{}</small>", name).add_label(label_of(*draw.objects, name + " program"));
            shader_titles_.emplace(hash, title.add_label(label_of(*draw.objects, name + " shader")));
        }
        page_.add("</p><p>");
        for (const auto& [which, label] : *draw.objects)
            page_.add("<span class=use><i>{}</i>", which).add_label(label).add("</span> ");
        page_.add("</p>");
    }

    /// The draw's packet and what changed since the draw before; then, folded away, all that is in force.
    void add_state(const StreamIndex& index, const StreamIndex::Draw& draw)
    {
        decode::StatePackets state;
        for (const decode::Packet& packet : std::span(index.packets).first(draw.place))
            state.update(packet);
        const std::vector<decode::Packet> in_force = state.packets();
        StateChanges changes = comparer_.next_draw(index.memory, in_force);

        page_.add("<p><small>{}</small></p>", draws_ == 1 ? "Set for the first draw:"
                                              : changes.changed.empty() && changes.ended.empty()
                                                  ? "The state is that of the draw before."
                                                  : "Changed since the draw before:");
        changes.changed.push_back(index.packets[draw.place]);
        decoder_.decode_packets(index.memory, changes.changed, draw.number);
        for (const std::string& name : changes.ended)
            page_.add("<p><small>No longer in force: {}</small></p>", name);
        page_.add("<details class=state><summary><small>All {} packets in force</small></summary>",
                  in_force.size());
        decoder_.decode_packets(index.memory, in_force);
        page_.add("</details>");
    }

    void add_draw(const StreamIndex& index, const Checkpoint& start, const StreamIndex::Draw& draw)
    {
        ++draws_;
        page_.add("<section class=draw>");
        const StreamIndex::Pass* pass = index.pass_at(draw.place);
        if (pass && run_through(index, start, draw.place)) {
            for (uint32_t attachment = 0; attachment < spec::kAttachments; ++attachment) {
                if (const auto picture = read_attachment(device_, *player_.memory_map(), *pass, attachment)) {
                    page_.add_figure(picture->thumbnail(kDrawPicture_px),
                                     attachment_name(attachment) + " after it");
                    break;
                }
            }
        }
        page_.add("<div><h4>Draw {} <small>{}</small>", draw.number, summary_of(index.packets[draw.place]));
        page_.add_label(draw.labels).add("</h4>");
        add_uses(index, draw);
        add_state(index, draw);
        page_.add("</div></section>\n");
    }

    const std::string name_;
    capture::Player player_;
    device::Timeline timeline_;
    const device::Config config_ = [this] {
        device::Config config = device::config_from_environment();
        config.timeline = &timeline_;
        return config;
    }();
    device::Device device_{config_};
    Html problems_;
    Html pass_rows_;
    Html page_; ///< from the first submission on
    ReportSink sink_{page_};
    decode::Decoder decoder_{sink_, {.addresses = true}};
    StateComparer comparer_;
    LayoutList layouts_;
    std::map<std::string, Html> shader_titles_; ///< by hash
    size_t submissions_ = 0;
    size_t passes_ = 0;
    size_t draws_ = 0;
};

} // namespace

ExitStatus run_report(const Arguments& arguments)
{
    const std::string output = arguments.required("--output");
    const SubmissionFilter selection(arguments);
    Report report(arguments.operands()[0]);
    try {
        if (!report.add_submissions(selection))
            throw Error(kNothingSelected);
    } catch (const capture::Error& error) {
        // What was whole is still worth a page.
        report.add_problem(error.what());
        if (!report.empty())
            write_file(output, report.finish());
        throw;
    }
    write_file(output, report.finish());
    return ExitStatus::Success;
}

} // namespace mygpu::tools

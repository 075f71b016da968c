// SPDX-License-Identifier: MIT
// `mygpu report`. Each picture comes from running its submission again, up to that point.
#include <cmath>
#include <cstdio>
#include <utility>

#include "mygpu/capture/player.h"
#include "mygpu/decode/decoder.h"
#include "mygpu/decode/tables.h"
#include "mygpu/tools/attachments.h"
#include "mygpu/tools/checkpoint.h"
#include "mygpu/tools/commands.h"
#include "mygpu/tools/edited_job.h"
#include "mygpu/tools/files.h"
#include "mygpu/tools/heat_map.h"
#include "mygpu/tools/report_layouts.h"
#include "mygpu/tools/report_sink.h"

namespace mygpu::tools {
namespace {

constexpr size_t kMaxPasses = 32;
constexpr size_t kMaxDraws = 400;
constexpr uint32_t kPassPicture_px = 440;
constexpr uint32_t kDrawPicture_px = 220;

constexpr Html::Markup kHead = R"(<!DOCTYPE html>
<html lang=en><meta charset=utf-8><meta name=viewport content="width=device-width">
<meta http-equiv=Content-Security-Policy content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>{}: mygpu report</title>
<style>
:root { color-scheme: light dark; --line: #8885; --dim: #777 }
body { font: 15px/1.45 system-ui, sans-serif; max-width: 1400px; margin: 0 auto; padding: 0 1.5em 3em }
h2 { border-bottom: 2px solid var(--line); margin-top: 1.8em }
h4 { margin: 0 0 .3em; overflow-wrap: anywhere }
nav a { margin-right: 1em }
figure { display: inline-block; vertical-align: top; margin: 0 1em 1em 0; max-width: 440px }
img { display: block; max-width: 100%; min-width: 128px; border: 1px solid var(--line); image-rendering: pixelated }
figcaption, i, small { color: var(--dim); font-style: normal; font-size: 13px; font-weight: normal }
.draw { display: flex; border-top: 1px solid var(--line); padding-top: .8em }
.draw > div { flex: 1; min-width: 0; margin-bottom: .8em }
.packets, pre { font: 13px/1.5 ui-monospace, monospace; overflow-x: auto }
.packets details:not([open]) { display: inline-block; margin-right: 1.2em }
summary { cursor: pointer }
ul { list-style: none; margin: 0; padding-left: 1.6em }
th, td { text-align: right; padding: .1em .8em }
svg { width: 300px; background: var(--line); fill: #e07a1f; display: block }
.problem { border-left: 4px solid #d33; padding-left: .7em }
</style>
<h1>{}</h1>
<nav><a href="#textures">Textures</a><a href="#shaders">Shaders</a></nav>
)";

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
        return std::to_string(draw->count) + (draw->indexed ? " indices" : " vertices") + instances;
    }
    return decode::find_packet(static_cast<uint32_t>(packet.opcode))->name;
}

class Report {
public:
    explicit Report(const std::string& path) : player_(path)
    {
        const std::string name = path.substr(path.rfind('/') + 1);
        page_.add(kHead, name, name);
    }

    /// False if nothing was selected.
    bool add_submissions(const Selection& selection)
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
            const auto fault = device_.execute({player_.memory_map().get(), job->stream_address});
            if (fault && selected)
                add_problem(device::describe(*fault));
        }
        return !empty();
    }

    void add_problem(const std::string& text) { page_.add("<p class=problem>{}</p>\n", text); }
    [[nodiscard]] bool empty() const { return submissions_ == 0; }

    const std::string& finish()
    {
        page_.add("<h2 id=textures>Textures</h2>\n")
            .add(layouts_.html())
            .add("<h2 id=shaders>Shaders</h2>\n");
        for (const auto& [hash, listing] : sink_.listings())
            page_.add(R"(<h3 id="shader-{}">#{}</h3><pre>{}</pre>)", hash, hash, listing);
        return page_.add("</html>\n").text();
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

    void add_submission(const capture::Job& job)
    {
        const StreamIndex index(player_.memory(), job.stream_address, job.position.draw);
        const Checkpoint start(player_.memory_map());
        ++submissions_;
        layouts_.add(index);
        page_.add("<h2>Frame {}, submission {}</h2>\n", job.position.frame, job.position.submission);
        auto draw = index.draws.begin();
        auto pass = index.passes.begin();
        // Transfers and the like, which no pass or draw accounts for.
        std::vector<decode::Packet> others;
        for (size_t place = 0; place < index.packets.size(); ++place) {
            const bool begins_pass = pass != index.passes.end() && pass->begin == place;
            const bool is_draw = draw != index.draws.end() && draw->place == place;
            if (!begins_pass && !is_draw) {
                if (index.packets[place].opcode >= spec::PacketOpcode::Clear)
                    others.push_back(index.packets[place]);
                continue;
            }
            decoder_.decode_packets(index.memory, std::exchange(others, {}));
            if (is_full()) {
                add_problem("The rest of this submission is left out; `mygpu decode --draw` and `mygpu "
                            "replay --draw` show any draw.");
                break;
            }
            if (begins_pass)
                add_pass(index, start, *pass++);
            else
                add_draw(job, index, start, *draw++);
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

    void add_pass(const StreamIndex& index, const Checkpoint& start, const StreamIndex::Pass& pass)
    {
        page_.add("<h3>Pass {} <small>{} × {}</small></h3>\n", passes_++, pass.descriptor.width,
                  pass.descriptor.height);
        if (!run_through(index, start, pass.end))
            return;
        const auto memory = player_.memory_map();
        for (uint32_t attachment = 0; attachment < spec::kAttachments; ++attachment) {
            const spec::Surface& surface = pass.descriptor.attachments[attachment].surface;
            if (const auto picture = read_attachment(device_, *memory, pass, attachment)) {
                page_.add_figure(picture->thumbnail(kPassPicture_px),
                                 attachment_name(attachment) + ": " +
                                     describe_image(surface.format, surface.tiling, surface.samples_log2) +
                                     (surface.metadata ? ", compressed" : ""));
            }
        }
        start.restore();
        if (const auto heat = measure_heat(device_, *memory, index, pass); heat && heat->overdraw.peak > 0) {
            page_.add("<br>");
            add_heat_map(heat->overdraw,
                         "Overdraw: fragments a pixel that pass the depth and stencil tests.");
            add_heat_map(heat->tile_cost, "Tile cost: those fragments times their shaders' lengths.");
        }
    }

    void add_heat_map(const HeatMap& map, const std::string& meaning)
    {
        page_.add_figure(map.picture.thumbnail(kPassPicture_px),
                         meaning + " Black is 0, white " + one_decimal(map.peak) + ", and the mean " +
                             one_decimal(map.mean) + ".");
    }

    void add_draw(const capture::Job& job, const StreamIndex& index, const Checkpoint& start,
                  const StreamIndex::Draw& draw)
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
        page_.add("<div><h4>Draw {} <small>{}</small> {}</h4>", draw.number,
                  summary_of(index.packets[draw.place]), draw.labels);
        decoder_.decode_draw(index.memory, job.stream_address, job.position, draw.number);
        page_.add("</div></section>\n");
    }

    capture::Player player_;
    device::Device device_{device::config_from_environment()};
    Html page_;
    ReportSink sink_{page_};
    decode::Decoder decoder_{sink_, {.addresses = true}};
    LayoutList layouts_;
    size_t submissions_ = 0;
    size_t passes_ = 0;
    size_t draws_ = 0;
};

} // namespace

ExitStatus run_report(const Arguments& arguments)
{
    const std::string output = arguments.required("--output");
    const Selection selection(arguments);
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

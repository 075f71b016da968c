// SPDX-License-Identifier: MIT
// `mygpu replay`.
#include <cinttypes>
#include <cstdio>

#include "mygpu/capture/player.h"
#include "mygpu/decode/sink.h"
#include "mygpu/embedded/uapi_values.h"
#include "mygpu/tools/attachments.h"
#include "mygpu/tools/commands.h"
#include "mygpu/tools/edited_job.h"
#include "mygpu/tools/files.h"
#include "mygpu/tools/timelines.h"

namespace mygpu::tools {
namespace {

/// Empty if the job did what it did when it was recorded.
std::string difference(const capture::JobOutcome& recorded, const std::optional<device::Fault>& fault,
                       capture::Player& player)
{
    const drm_mygpu_fault replayed = fault ? embedded::to_uapi(*fault) : drm_mygpu_fault{};
    // Captures of revision 1 lay a vertex shader's timeout to a later packet than its draw.
    const bool same_packet =
        replayed.packet == recorded.fault.packet || replayed.kind == DRM_MYGPU_FAULT_TIMEOUT;
    if (replayed.kind != recorded.fault.kind || !same_packet)
        return recorded.fault.kind ? "the recorded fault did not come again" : "no fault was recorded";
    for (const capture::MappingHash& expected : recorded.hashes) {
        if (!player.matches(expected))
            return "the buffer at " + decode::hex(expected.address) + " differs from the recording";
    }
    return "";
}

class Replay {
public:
    explicit Replay(const Arguments& arguments)
        : draw_(arguments.number("--draw")), selection_(arguments), check_(arguments.has("--check")),
          prefix_(arguments.text("--output")), timeline_path_(arguments.text("--timeline")),
          player_(arguments.operands()[0]), device_(configure(arguments.number("--rehearse")))
    {
    }

    ExitStatus run()
    {
        bool reached = false;
        for (auto job = player_.next_job(); job && !selection_.ends_before(job->position);
             job = player_.next_job()) {
            const StreamIndex index(player_.memory(), job->stream_address, job->position.draw);
            const bool selected = selection_.contains(job->position);
            const auto draw = std::ranges::find(index.draws, draw_, &StreamIndex::Draw::number);
            ++submissions_;
            reached |= selected && (!draw_ || draw != index.draws.end());
            if (selected && draw != index.draws.end()) {
                run_through(*job, index, draw->place);
                break;
            }
            if (!run_whole(*job, index))
                return ExitStatus::CheckFailed;
        }
        if (!reached)
            throw Error(kNothingSelected);
        print_summary();
        if (timeline_path_)
            write_file(*timeline_path_, trace_.finish());
        if (prefix_)
            write_pictures();
        return faulted_ ? ExitStatus::CheckFailed : ExitStatus::Success;
    }

    void print_summary() const
    {
        if (submissions_ == 0 || timeline_path_ == "-")
            return;
        std::printf("replayed %" PRIu64 " submission%s", submissions_, submissions_ == 1 ? "" : "s");
        if (check_ && checked_ == 0)
            std::printf("; none could be checked, as only a whole submission has a recorded result");
        else if (check_)
            std::printf("; %" PRIu64 " checked, and all match the recording", checked_);
        std::printf("\n");
    }

private:
    device::Config configure(std::optional<uint64_t> rehearsed_cores)
    {
        device::Config config = device::config_from_environment();
        config.timeline = timeline_path_ ? &timeline_ : nullptr;
        if (rehearsed_cores) {
            if (*rehearsed_cores < 1 || *rehearsed_cores > device::kMaxThreads)
                throw Error("--rehearse takes 1 to " + std::to_string(device::kMaxThreads) + " cores");
            config.threads = *rehearsed_cores;
            config.rehearse = true;
        }
        return config;
    }

    static void complain(const capture::JobRecord& job, const std::string& problem)
    {
        std::fprintf(stderr, "mygpu: submission %" PRIu64 ", frame %" PRIu64 ": %s\n",
                     job.position.submission, job.position.frame, problem.c_str());
    }

    /// False if the check fails.
    bool run_whole(const capture::JobRecord& job, const StreamIndex& index)
    {
        const auto memory = player_.memory_map();
        const auto fault = device_.execute({memory.get(), job.stream_address});
        if (timeline_path_)
            trace_.add(job.position, index, timeline_.take());
        if (fault)
            complain(job, device::describe(*fault) + draw_at(index, fault->packet_address));
        if (!index.passes.empty())
            keep_pictures(index.passes.back());
        const auto outcome = player_.outcome();
        if (!check_ || !outcome) {
            faulted_ |= fault.has_value();
            return true;
        }
        ++checked_;
        const std::string problem = difference(*outcome, fault, player_);
        if (!problem.empty())
            complain(job, problem);
        return problem.empty();
    }

    void run_through(const capture::JobRecord& job, const StreamIndex& index, size_t last)
    {
        EditedJob edited(*player_.memory_map());
        edited.copy_through(index, last);
        if (const auto fault = edited.run(device_)) {
            complain(job, device::describe(*fault) + draw_at(index, fault->packet_address));
            faulted_ = true;
        }
        if (timeline_path_)
            trace_.add(job.position, index, timeline_.take());
        for (const StreamIndex::Pass& pass : index.passes) {
            if (pass.begin <= last)
                keep_pictures(pass);
        }
    }

    static std::string draw_at(const StreamIndex& index, uint64_t packet_address)
    {
        for (const StreamIndex::Draw& draw : index.draws) {
            if (index.packets[draw.place].address == packet_address)
                return "; that is draw " + std::to_string(draw.number);
        }
        return "";
    }

    /// The map keeps the attachments' memory even if the program goes on to free it.
    void keep_pictures(const StreamIndex::Pass& pass)
    {
        last_pass_ = pass;
        last_pass_memory_ = player_.memory_map();
    }

    void write_pictures()
    {
        if (!last_pass_)
            throw Error("no pass has run by then, so there is no attachment to write");
        const std::string stem = prefix_->substr(0, prefix_->size() - (prefix_->ends_with(".png") ? 4 : 0));
        for (uint32_t attachment = 0; attachment < spec::kAttachments; ++attachment) {
            if (const auto picture = read_attachment(device_, *last_pass_memory_, *last_pass_, attachment)) {
                const std::string path = stem + "-" + attachment_name(attachment) + ".png";
                write_file(path, picture->to_png());
                std::printf("wrote %s\n", path.c_str());
            }
        }
    }

    const std::optional<uint64_t> draw_;
    const SubmissionFilter selection_;
    const bool check_;
    const std::optional<std::string> prefix_;
    const std::optional<std::string> timeline_path_;

    capture::Player player_;
    device::Timeline timeline_;
    Trace trace_;
    device::Device device_;
    std::optional<StreamIndex::Pass> last_pass_;
    std::shared_ptr<const device::MemoryMap> last_pass_memory_;
    uint64_t submissions_ = 0;
    uint64_t checked_ = 0;
    bool faulted_ = false;
};

} // namespace

ExitStatus run_replay(const Arguments& arguments)
{
    Replay replay(arguments);
    try {
        return replay.run();
    } catch (const capture::Error&) {
        replay.print_summary();
        throw;
    }
}

} // namespace mygpu::tools

// SPDX-License-Identifier: MIT
// Chooses the file and the jobs.
#include "mygpu/capture/session.h"

#include <unistd.h>

#include <atomic>
#include <cstdlib>

namespace mygpu::capture {
namespace {

/// Each of a process's devices has an address space of its own, and so needs a file of its own.
std::string path_for_device(std::string path)
{
    static std::atomic<unsigned> claimed{0};
    if (const size_t place = path.find("%p"); place != std::string::npos)
        path.replace(place, 2, std::to_string(getpid()));
    if (const unsigned number = claimed++)
        path.append(".").append(std::to_string(number));
    return path;
}

/// Spaces between digits stay, so that "1 2" is not taken for 12.
std::string without_case_or_spaces(std::string_view text)
{
    std::string plain;
    for (const char character : text) {
        if (character == '-')
            plain.erase(plain.find_last_not_of(' ') + 1);
        if (character != ' ' || !(plain.empty() || plain.back() == '-'))
            plain +=
                character >= 'A' && character <= 'Z' ? static_cast<char>(character - 'A' + 'a') : character;
    }
    return plain.erase(plain.find_last_not_of(' ') + 1);
}

} // namespace

std::unique_ptr<Session> Session::from_environment()
{
    const char* path = secure_getenv("MYGPU_CAPTURE");
    if (!path || !*path)
        return nullptr;
    const char* text = secure_getenv("MYGPU_CAPTURE_FRAMES");
    const std::string words = without_case_or_spaces(text ? text : "");
    const std::optional<NumberRange> frames = words.empty() ? NumberRange() : NumberRange::parse(words);
    if (!frames && words != "fault") {
        std::fprintf(
            stderr, "mygpu: MYGPU_CAPTURE_FRAMES=%s is not N, N-M, N- or fault; nothing is captured\n", text);
        return nullptr;
    }
    // Otherwise an old file could be taken for the capture of a frame that never came.
    if (!frames)
        std::fprintf(stderr, "mygpu: %s is written only if a job faults\n", full_path(path).c_str());
    else if (frames->first != 0)
        std::fprintf(stderr, "mygpu: %s is written only if buffer swaps reach frame %s\n",
                     full_path(path).c_str(), std::to_string(frames->first).c_str());
    return std::make_unique<Session>(path, frames);
}

template <typename Step>
void Session::record(const Step& step)
{
    if (failed_)
        return;
    try {
        if (!recorder_) {
            path_ = claim_.emplace(path_for_device(path_)).path();
            recorder_.emplace(path_);
            std::fprintf(stderr, "mygpu: capturing to %s\n", path_.c_str());
        }
        step(*recorder_);
    } catch (const std::exception& error) {
        std::fprintf(stderr, "mygpu: cannot capture to %s: %s\n", path_.c_str(), error.what());
        failed_ = true;
        recorder_.reset();
    }
}

void Session::before_job(const decode::Memory& memory, const JobRecord& job,
                         std::span<const AddressRange> written)
{
    if (frames_ && frames_->contains(job.position.frame))
        record([&](Recorder& recorder) { recorder.begin_job(memory, job, written); });
}

void Session::after_job(const decode::Memory& memory, const JobRecord& job, const drm_mygpu_fault& fault)
{
    if (frames_ ? !frames_->contains(job.position.frame) : fault.kind == DRM_MYGPU_FAULT_NONE)
        return;
    record([&](Recorder& recorder) {
        // A job leaves its packets, descriptors and shaders as they were, so what it left faults again.
        if (!frames_)
            recorder.begin_job(memory, job, {});
        recorder.end_job(memory, fault);
    });
}

} // namespace mygpu::capture

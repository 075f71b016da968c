// SPDX-License-Identifier: MIT
// The capture that MYGPU_CAPTURE and MYGPU_CAPTURE_FRAMES ask of a running program.
#pragma once

#include "mygpu/capture/file_claim.h"
#include "mygpu/capture/range.h"
#include "mygpu/capture/recorder.h"

namespace mygpu::capture {

/// A failure is reported on stderr and ends the capture, never the program.
class Session {
public:
    /// Null if no capture is wanted.
    static std::unique_ptr<Session> from_environment();

    /// With no `frames`, only a job that faults is recorded.
    Session(std::string path, std::optional<NumberRange> frames) : path_(std::move(path)), frames_(frames) {}

    /// The device must be idle at both calls.
    void before_job(const decode::Memory& memory, const JobRecord& job,
                    std::span<const AddressRange> written);
    void after_job(const decode::Memory& memory, const JobRecord& job, const drm_mygpu_fault& fault);

private:
    template <typename Step>
    void record(const Step& step);

    std::string path_;
    std::optional<NumberRange> frames_;
    std::optional<FileClaim> claim_;
    std::optional<Recorder> recorder_;
    bool failed_ = false;
};

} // namespace mygpu::capture

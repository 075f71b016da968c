// SPDX-License-Identifier: MIT
// Prints and captures submissions, and makes them synchronous, as the environment asks.
#pragma once

#include <functional>
#include <mutex>
#include <optional>

#include "gallium/winsys/mygpu/allocator.h"
#include "mygpu/capture/session.h"
#include "mygpu/decode/decoder.h"
#include "mygpu/decode/text_sink.h"
#include "mygpu/host/fork_hook.h"

namespace mygpu::winsys {

class Inspector {
public:
    /// Submits a job, and if asked waits for its end. Gives the queue's fault, or nothing if it failed.
    using Submit = std::function<std::optional<drm_mygpu_fault>(const Submission&, bool to_the_end)>;

    /// Null if the environment asks for nothing.
    static std::shared_ptr<Inspector> from_environment();

    explicit Inspector(std::unique_ptr<capture::Session> capture);
    [[nodiscard]] bool shows_streams() const;
    /// Calls `submit` for the job, and perhaps first for its page binds alone. Submissions pass through one
    /// at a time.
    void watch(Allocator& allocator, const Submission& submission, const Submit& submit);

private:
    std::mutex mutex_;
    decode::TextSink text_;
    decode::Decoder decoder_;
    decode::Position position_;
    std::unique_ptr<capture::Session> capture_;
    /// The file is the parent's.
    host::ForkHook fork_hook_{mutex_, {}, [this] { capture_.reset(); }};
};

} // namespace mygpu::winsys

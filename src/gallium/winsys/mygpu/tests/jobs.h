// SPDX-License-Identifier: MIT
// Small jobs, and a child process to run them in.
#pragma once

#include <sys/wait.h>
#include <unistd.h>

#include <cstdio>
#include <thread>

#include "gallium/winsys/mygpu/winsys.h"
#include "mygpu/decode/tests/stream_builder.h"

namespace mygpu::winsys {

inline bool is_filled_with(const Buffer& buffer, int value)
{
    const std::string expected(buffer.bytes().size(), static_cast<char>(value));
    return std::memcmp(buffer.bytes().data(), expected.data(), expected.size()) == 0;
}

/// Fills a buffer through a new queue.
inline bool can_render(Winsys& winsys, bool will_wait = false)
{
    const BufferRef stream = winsys.create_buffer(256);
    const BufferRef target = winsys.create_buffer(1 << 20);
    const auto queue = winsys.create_queue();
    if (!stream || !target || !queue)
        return false;
    decode::StreamBuilder(stream->bytes(), stream->address())
        .emit(spec::FillBuffer{target->address(), 1 << 20, {5}, 1});
    const FenceRef fence = queue->submit({.stream_address = stream->address(), .will_wait = will_wait});
    return fence && fence->wait(100'000'000'000) && fence->wait(0) && is_filled_with(*target, 5);
}

/// A job that has started, and would take minutes.
struct EndlessJob {
    explicit EndlessJob(Winsys& winsys)
        : stream(winsys.create_buffer(256)), target(winsys.create_buffer(16 << 20)),
          queue(winsys.create_queue())
    {
        decode::StreamBuilder(stream->bytes(), stream->address())
            .emit(spec::FillBuffer{target->address(), 16 << 20, {1}, 1}, spec::Jump{stream->address()});
        fence = queue->submit({stream->address()});
        while (*static_cast<volatile std::byte*>(target->bytes().data()) == std::byte{} && !fence->wait(0))
            std::this_thread::yield();
    }

    BufferRef stream;
    BufferRef target;
    std::unique_ptr<Queue> queue;
    FenceRef fence;
};

template <typename Body>
bool holds_in_child(const Body& body)
{
    std::fflush(nullptr);
    const pid_t child = fork();
    if (child == 0)
        _exit(body() ? 0 : 1);
    int status = -1;
    waitpid(child, &status, 0);
    return status == 0;
}

} // namespace mygpu::winsys

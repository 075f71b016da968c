// SPDX-License-Identifier: MIT
// The kernel driver and its daemon, when things go wrong. These tests kill the daemon, so they exist only in
// the guest of `./dev vm`.
#include <fcntl.h>
#include <gmock/gmock.h>
#include <sys/stat.h>
#include <sys/wait.h>

#include <fstream>
#include <sstream>

#include "gallium/winsys/mygpu/gem_object.h"
#include "gallium/winsys/mygpu/tests/jobs.h"
#include "gallium/winsys/mygpu/tests/transports.h"
#include "mygpu/isa/assembly.h"

namespace mygpu::winsys {
namespace {

constexpr uid_t kNobody = 65534;
constexpr const char* kTimeout = "/sys/module/mygpu/parameters/timeout_ms";

std::string contents_of(const std::string& path)
{
    std::ostringstream text;
    text << std::ifstream(path).rdbuf();
    return text.str();
}

/// The number after `key` in the first line of the debugfs view that has `mark`.
pid_t process_in_view(const std::string& mark, const std::string& key)
{
    std::ifstream view("/sys/kernel/debug/dri/128/mygpu");
    for (std::string line; std::getline(view, line);) {
        if (line.find(mark) != std::string::npos)
            return std::stoi(line.substr(line.find(key) + key.size()));
    }
    return 0;
}

void send_signal(pid_t process, int signal)
{
    ASSERT_GT(process, 1);
    ASSERT_EQ(kill(process, signal), 0);
}

pid_t running_worker()
{
    return process_in_view(" running", "worker");
}

class Recovery : public TransportTest {
protected:
    void SetUp() override { ASSERT_TRUE(can_render(*bystander)); }
    void TearDown() override { EXPECT_TRUE(can_render(*bystander)); }

    /// The job ends, with a later one, and its client can start again.
    void expect_reset(const EndlessJob& job, ResetStatus status)
    {
        EXPECT_TRUE(job.queue->submit({job.stream->address()})->wait(kWaitForever));
        EXPECT_TRUE(job.fence->wait(0));
        EXPECT_EQ(job.queue->reset_status(), status);
        while (!open_winsys())
            usleep(10'000);
        EXPECT_TRUE(can_render(*winsys));
    }

    std::unique_ptr<Winsys> winsys = open_winsys();
    std::unique_ptr<Winsys> bystander = open_winsys();
};

TEST_P(Recovery, AKilledWorkerResetsItsClient)
{
    const EndlessJob job(*winsys);
    send_signal(running_worker(), SIGKILL);
    expect_reset(job, ResetStatus::Innocent);
}

TEST_P(Recovery, CommittedPagesOutlastTheWorker)
{
    const BufferRef sparse = winsys->create_buffer(2 * kSparsePage_B, {.sparse = true});
    const BufferRef stream = winsys->create_buffer(256);
    const auto queue = winsys->create_queue();
    const std::array binds{PageBind{sparse->address(), kSparsePage_B, true}};
    ASSERT_TRUE(queue->submit({.binds = binds})->wait(kWaitForever));

    const EndlessJob job(*winsys);
    send_signal(running_worker(), SIGKILL);
    expect_reset(job, ResetStatus::Innocent);
    decode::StreamBuilder(stream->bytes(), stream->address())
        .emit(spec::FillBuffer{sparse->address(), 2 * kSparsePage_B, {3}, 1});
    ASSERT_TRUE(queue->submit({stream->address()})->wait(kWaitForever));
    std::array<std::byte, 2> edge{};
    sparse->read_committed(kSparsePage_B - 1, edge);
    EXPECT_EQ(edge, (std::array{std::byte{3}, std::byte{0}}));
}

TEST_P(Recovery, AKilledDaemonResetsTheRunningJobAndComesBack)
{
    const EndlessJob job(*winsys);
    send_signal(process_in_view("daemon", "daemon"), SIGKILL);
    expect_reset(job, ResetStatus::Innocent);
}

TEST_P(Recovery, AHungWorkerTimesOut)
{
    ASSERT_TRUE(can_render(*winsys));
    const std::string usual = contents_of(kTimeout);
    std::ofstream(kTimeout) << 3000;
    const EndlessJob job(*winsys);
    std::ofstream(kTimeout) << usual;
    if (const pid_t worker = running_worker())
        kill(worker, SIGSTOP);
    expect_reset(job, ResetStatus::Guilty);
}

TEST_P(Recovery, AnEndlessShaderIsStopped)
{
    isa::SyntaxError error;
    const std::vector<uint32_t> code = isa::assemble("loop\nend_loop\nend", error).value();
    const BufferRef stream = winsys->create_buffer(kPage_B);
    decode::StreamBuilder builder(stream->bytes(), stream->address());
    const spec::Shader shader{builder.upload_bytes(std::as_bytes(std::span(code))),
                              static_cast<uint32_t>(4 * code.size()), spec::Stage::Compute};
    builder.emit(spec::SetShader{spec::Stage::Compute, builder.upload(shader)},
                 spec::Dispatch{{1, 1, 1}, 0, {1, 1, 1}});
    const auto queue = winsys->create_queue();
    EXPECT_TRUE(queue->submit({stream->address()})->wait(kWaitForever));
    EXPECT_EQ(queue->reset_status(), ResetStatus::Guilty);
}

TEST_P(Recovery, AKilledClientsFencesSignal)
{
    const BufferRef shared = winsys->create_buffer(kPage_B, {.shareable = true});
    const int dma_buf = shared->export_dma_buf();
    const pid_t client = fork();
    if (client == 0) {
        const auto own = open_winsys();
        const EndlessJob job(*own);
        const BufferRef written[] = {own->import_dma_buf(dma_buf)};
        job.queue->submit({.stream_address = job.stream->address(), .shared_writes = written});
        raise(SIGSTOP);
        _exit(1);
    }
    waitpid(client, nullptr, WUNTRACED);
    EXPECT_FALSE(shared->wait_for_sharers(false, false));
    send_signal(client, SIGKILL);
    waitpid(client, nullptr, 0);
    EXPECT_TRUE(shared->wait_for_sharers(true, true));
    close(dma_buf);
}

/// Only a guest with several CPUs lets the worker run while it is being killed.
TEST_P(Recovery, NothingIsWrittenAfterAKilledJobsFenceSignals)
{
    const BufferRef shared = winsys->create_buffer(1 << 20, {.shareable = true});
    const int dma_buf = shared->export_dma_buf();
    for (int round = 0; round < 5; ++round) {
        {
            const auto client = open_winsys();
            const BufferRef stream = client->create_buffer(256);
            const BufferRef written[] = {client->import_dma_buf(dma_buf)};
            decode::StreamBuilder(stream->bytes(), stream->address())
                .emit(spec::FillBuffer{written[0]->address(), 1 << 20, {1}, 1},
                      spec::Jump{stream->address()});
            client->create_queue()->submit({.stream_address = stream->address(), .shared_writes = written});
            while (!is_filled_with(*shared, 1))
                std::this_thread::yield();
        }
        ASSERT_TRUE(shared->wait_for_sharers(true, true));
        std::memset(shared->bytes().data(), 0, shared->bytes().size());
        usleep(20'000);
        EXPECT_TRUE(is_filled_with(*shared, 0));
    }
    close(dma_buf);
}

TEST_P(Recovery, AWorkerIsUnprivilegedAndFiltered)
{
    const EndlessJob job(*winsys);
    const std::string status = contents_of("/proc/" + std::to_string(running_worker()) + "/status");
    for (const char* line :
         {"Uid:\t65534\t65534\t65534", "CapPrm:\t0000000000000000", "NoNewPrivs:\t1", "Seccomp:\t2"})
        EXPECT_NE(status.find(line), std::string::npos) << line;
    winsys.reset();
}

TEST_P(Recovery, OnlyRootCanOpenTheDevicesNodeAndOnlyOnce)
{
    EXPECT_TRUE(open(MYGPU_DEVICE_PATH, O_RDWR) < 0 && errno == EBUSY);
    const auto refused = [] {
        return setuid(kNobody) == 0 && open(MYGPU_DEVICE_PATH, O_RDWR) < 0 && errno == EACCES &&
               can_render(*open_winsys());
    };
    EXPECT_TRUE(holds_in_child(refused));
    chmod(MYGPU_DEVICE_PATH, 0666);
    EXPECT_TRUE(holds_in_child(refused));
    chmod(MYGPU_DEVICE_PATH, 0600);
}

TEST_P(Recovery, FdinfoShowsTimeAndMemory)
{
    std::string all;
    for (int fd = 0; fd < 64; ++fd)
        all += contents_of("/proc/self/fdinfo/" + std::to_string(fd));
    EXPECT_THAT(all, testing::ContainsRegex("drm-engine-gpu:\t[1-9][0-9]* ns\ndrm-total-memory:\t[1-9]"));
}

GTEST_ALLOW_UNINSTANTIATED_PARAMETERIZED_TEST(Recovery);
INSTANTIATE_TEST_SUITE_P(InGuest, Recovery,
                         testing::ValuesIn(std::vector<std::string>(std::getenv("MYGPU_GUEST") ? 1 : 0,
                                                                    "DRM")));

} // namespace
} // namespace mygpu::winsys

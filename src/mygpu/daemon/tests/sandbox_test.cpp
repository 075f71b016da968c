// SPDX-License-Identifier: MIT
// What a worker can and cannot do.
#include "mygpu/daemon/sandbox.h"

#include <fcntl.h>
#include <gtest/gtest.h>
#include <sys/ioctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <thread>

namespace mygpu::daemon {
namespace {

template <typename Body>
bool holds_in_sandbox(const Body& body)
{
    int pipe_ends[2];
    EXPECT_EQ(pipe(pipe_ends), 0);
    const pid_t child = fork();
    if (child == 0) {
        restrict_system_calls(pipe_ends[0]);
        _exit(body(pipe_ends[0], pipe_ends[1]) ? 0 : 1);
    }
    int status = -1;
    waitpid(child, &status, 0);
    close(pipe_ends[0]);
    close(pipe_ends[1]);
    return status == 0;
}

TEST(Sandbox, AllowsThreadsMemoryAndTheRing)
{
    EXPECT_TRUE(holds_in_sandbox([](int ring, int) {
        std::string large;
        std::thread([&] { large.assign(8 << 20, 'x'); }).join();
        int waiting_B = -1;
        return large.back() == 'x' && ioctl(ring, FIONREAD, &waiting_B) == 0;
    }));
}

TEST(Sandbox, RefusesFilesProcessesAndOtherDescriptors)
{
    EXPECT_TRUE(
        holds_in_sandbox([](int, int) { return open("/dev/null", O_RDONLY) < 0 && errno == ENOSYS; }));
    EXPECT_TRUE(holds_in_sandbox([](int, int) { return fork() < 0 && errno == ENOSYS; }));
    EXPECT_TRUE(holds_in_sandbox([](int, int) { return kill(getpid(), 0) < 0 && errno == ENOSYS; }));
    EXPECT_TRUE(holds_in_sandbox([](int, int other) {
        int waiting_B = 0;
        return write(other, "x", 1) < 0 && ioctl(other, FIONREAD, &waiting_B) < 0 && errno == ENOSYS;
    }));
}

} // namespace
} // namespace mygpu::daemon

// SPDX-License-Identifier: MIT
// mygpud, the hardware behind the kernel driver. It only starts workers, and never reads a client's data.
#include <fcntl.h>
#include <pwd.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <cstring>
#include <stdexcept>
#include <string_view>
#include <system_error>

#include "mygpu/daemon/sandbox.h"
#include "mygpu/daemon/worker.h"
#include "mygpu/embedded/uapi_values.h"
#include "mygpu/spec/packing.h"

namespace mygpu::daemon {
namespace {

constexpr const char* kUsage =
    "usage: mygpud [--user NAME]\n"
    "Runs the jobs of mygpu's render node. It must start as root; its workers run as NAME, or nobody.\n"
    "MYGPU_SIMD, MYGPU_THREADS and MYGPU_TIMEOUT set up the device.\n";

Identity find_identity(const std::string& name)
{
    const passwd* entry = getpwnam(name.c_str());
    if (!entry)
        throw std::runtime_error("there is no user " + name);
    if (entry->pw_uid == 0)
        throw std::runtime_error("workers may not run as root");
    return {entry->pw_uid, entry->pw_gid};
}

int attach(const device::Config& config)
{
    const int node = open(MYGPU_DEVICE_PATH, O_RDWR | O_CLOEXEC);
    if (node < 0) {
        const char* hint = errno == ENOENT  ? "the module is not loaded (modprobe mygpu)"
                           : errno == EBUSY ? "another mygpud is running"
                                            : std::strerror(errno);
        throw std::runtime_error(std::string(MYGPU_DEVICE_PATH ": ") + hint);
    }
    const mygpu_device_info info{spec::kRevision, config.threads, embedded::to_uapi(config.path)};
    if (ioctl(node, MYGPU_DEVICE_ATTACH, &info) != 0)
        throw std::system_error(errno, std::generic_category(), "cannot attach to the kernel driver");
    return node;
}

/// Returns only in a worker, when its client has gone.
void serve(const std::string& user)
{
    const Identity identity = find_identity(user);
    const device::Config config = device::config_from_environment();
    const int node = attach(config);
    // The kernel driver learns of a worker's end from its ring, and kills the workers if the node is closed.
    std::signal(SIGCHLD, SIG_IGN);
    for (;;) {
        const int ring = ioctl(node, MYGPU_DEVICE_ACCEPT);
        if (ring < 0 && errno == EINTR)
            continue;
        if (ring < 0)
            throw std::system_error(errno, std::generic_category(), "cannot take a client");
        const pid_t worker = fork();
        if (worker == 0) {
            close(node);
            enter_sandbox(ring, identity);
            return serve_ring(ring, config);
        }
        if (worker < 0)
            std::perror("mygpud: cannot start a worker");
        close(ring);
    }
}

} // namespace
} // namespace mygpu::daemon

int main(int argc, char** argv)
try {
    const std::string_view option = argc > 1 ? argv[1] : "";
    if (argc != 1 && (argc != 3 || option != "--user")) {
        std::fputs(mygpu::daemon::kUsage, option == "--help" ? stdout : stderr);
        return option == "--help" ? 0 : 2;
    }
    mygpu::daemon::serve(argc == 3 ? argv[2] : "nobody");
    return 0;
} catch (const std::exception& error) {
    std::fprintf(stderr, "mygpud: %s\n", error.what());
    return 1;
}

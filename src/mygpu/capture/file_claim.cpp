// SPDX-License-Identifier: MIT
// Locks a file, and compares its date with the start of this run.
#include "mygpu/capture/file_claim.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <filesystem>
#include <fstream>
#include <optional>
#include <sstream>

namespace mygpu::capture {
namespace {

using std::chrono::nanoseconds;

nanoseconds duration_of(const timespec& time)
{
    return std::chrono::seconds(time.tv_sec) + nanoseconds(time.tv_nsec);
}

nanoseconds now(clockid_t clock)
{
    timespec time{};
    clock_gettime(clock, &time);
    return duration_of(time);
}

struct Process {
    pid_t parent = 0;
    int64_t start_ticks = 0; ///< Since boot
};

std::optional<Process> read_process(const std::string& folder)
{
    constexpr int kFieldsBetweenParentAndStart = 17;
    std::string text;
    std::getline(std::ifstream(folder + "/stat"), text, '\0');
    // The process's name is in brackets. Its state follows, and then its parent.
    std::istringstream fields(text.substr(text.rfind(')') + 1));
    fields.imbue(std::locale::classic());
    Process process;
    fields >> text >> process.parent;
    for (int i = 0; i < kFieldsBetweenParentAndStart; i++)
        fields >> text;
    return fields >> process.start_ticks ? std::optional(process) : std::nullopt;
}

/// The kernel shows the variables that a process was started with, and not those that a shell exports later.
bool was_started_to_capture(const std::string& folder)
{
    std::ifstream variables(folder + "/environ");
    for (std::string variable; std::getline(variables, variable, '\0');) {
        if (variable.starts_with("MYGPU_CAPTURE="))
            return true;
    }
    return false;
}

/// A time by which the run's first process had started.
nanoseconds run_start()
{
    std::optional<Process> first = read_process("/proc/self");
    while (first) {
        const std::string parent = "/proc/" + std::to_string(first->parent);
        if (!was_started_to_capture(parent))
            break;
        first = read_process(parent);
    }
    if (!first)
        return now(CLOCK_REALTIME);
    const nanoseconds tick = nanoseconds(std::chrono::seconds(1)) / sysconf(_SC_CLK_TCK);
    // In this order, a delay between the two readings makes the result later, never earlier.
    const nanoseconds since_boot = now(CLOCK_BOOTTIME);
    return now(CLOCK_REALTIME) - since_boot + (first->start_ticks + 1) * tick;
}

} // namespace

FileClaim::FileClaim(const std::string& wanted) : path_(full_path(wanted))
{
    // Processes in other containers, or on other machines, may have the same id.
    const std::string with_id = path_ + ".pid" + std::to_string(getpid());
    for (unsigned attempt = 0; !take(); attempt++)
        path_ = attempt == 0 ? with_id : with_id + "-" + std::to_string(attempt);
}

FileClaim::~FileClaim()
{
    if (locked_fd_ >= 0)
        close(locked_fd_);
}

/// A pipe or a device is taken as it is. So is a file that cannot be opened, and its writer says why.
bool FileClaim::take()
{
    struct stat status {};
    if (stat(path_.c_str(), &status) == 0 && !S_ISREG(status.st_mode))
        return true;
    const int fd = open(path_.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
    if (fd < 0)
        return true;
    const bool is_locked = flock(fd, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    if (is_locked ||
        (fstat(fd, &status) == 0 && status.st_size > 0 && duration_of(status.st_mtim) > run_start())) {
        close(fd);
        return false;
    }
    locked_fd_ = fd;
    return true;
}

std::string full_path(const std::string& path)
{
    std::error_code error;
    const std::filesystem::path absolute = std::filesystem::absolute(path, error);
    const std::filesystem::path folder = std::filesystem::weakly_canonical(absolute.parent_path(), error);
    return error || absolute.empty() ? path : (folder / absolute.filename()).string();
}

} // namespace mygpu::capture

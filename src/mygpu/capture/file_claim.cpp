// SPDX-License-Identifier: MIT
// Locks a file, and compares its date with the start of this process.
#include "mygpu/capture/file_claim.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <filesystem>
#include <fstream>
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

/// A time by which this process had started. The kernel gives its start in whole ticks since boot.
nanoseconds process_start()
{
    constexpr int kFieldsBetweenNameAndStart = 19;
    std::string line;
    std::getline(std::ifstream("/proc/self/stat"), line, '\0');
    std::istringstream fields(line.substr(line.rfind(')') + 1));
    fields.imbue(std::locale::classic());
    for (int i = 0; i < kFieldsBetweenNameAndStart; i++)
        fields >> line;
    int64_t ticks = 0;
    if (!(fields >> ticks))
        return now(CLOCK_REALTIME);
    const nanoseconds tick = nanoseconds(std::chrono::seconds(1)) / sysconf(_SC_CLK_TCK);
    // In this order, a delay between the two readings makes the result later, never earlier.
    const nanoseconds since_boot = now(CLOCK_BOOTTIME);
    return now(CLOCK_REALTIME) - since_boot + (ticks + 1) * tick;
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
        (fstat(fd, &status) == 0 && status.st_size > 0 && duration_of(status.st_mtim) > process_start())) {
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

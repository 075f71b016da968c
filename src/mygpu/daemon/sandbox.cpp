// SPDX-License-Identifier: MIT
// Drops root, and installs a seccomp filter.
#include "mygpu/daemon/sandbox.h"

#include <grp.h>
#include <linux/audit.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sched.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cstddef>
#include <cstdint>
#include <system_error>
#include <vector>

namespace mygpu::daemon {
namespace {

#if defined(__x86_64__)
constexpr uint32_t kArchitecture = AUDIT_ARCH_X86_64;
#elif defined(__aarch64__)
constexpr uint32_t kArchitecture = AUDIT_ARCH_AARCH64;
#else
#error "name this architecture for seccomp"
#endif

/// Memory, threads and the clock. Nothing here names a file or another process.
constexpr uint32_t kAlwaysAllowed[] = {
    SYS_brk,           SYS_mmap,
    SYS_mprotect,      SYS_mremap,
    SYS_munmap,        SYS_madvise,
    SYS_futex,         SYS_sched_yield,
    SYS_rseq,          SYS_set_robust_list,
    SYS_rt_sigaction,  SYS_rt_sigprocmask,
    SYS_rt_sigreturn,  SYS_restart_syscall,
    SYS_clock_gettime, SYS_getpid,
    SYS_gettid,        SYS_exit,
    SYS_exit_group,
};

/// The C library takes ENOSYS as a reason to try an older call, as it must for clone3.
constexpr sock_filter kRefuse = BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | ENOSYS);
constexpr sock_filter kAllow = BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW);

constexpr sock_filter load(uint32_t offset_B)
{
    return BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offset_B);
}

/// Skips some instructions unless the loaded word passes a test.
constexpr sock_filter unless(uint16_t test, uint32_t value, uint8_t skip)
{
    return {static_cast<uint16_t>(BPF_JMP | BPF_K | test), 0, skip, value};
}

void check(int result, const char* step)
{
    if (result != 0)
        throw std::system_error(errno, std::generic_category(), step);
}

} // namespace

void enter_sandbox(int ring, Identity identity)
{
    check(ring > STDERR_FILENO + 1 ? close_range(STDERR_FILENO + 1, ring - 1, 0) : 0, "close_range");
    check(close_range(ring + 1, ~0U, 0), "close_range");
    close(STDIN_FILENO);
    close(STDOUT_FILENO);
    check(setgroups(0, nullptr), "setgroups");
    check(setresgid(identity.group, identity.group, identity.group), "setresgid");
    check(setresuid(identity.user, identity.user, identity.user), "setresuid");
    // Other processes of the same user must not read the client's buffers through this one.
    check(prctl(PR_SET_DUMPABLE, 0), "PR_SET_DUMPABLE");
    restrict_system_calls(ring);
}

void restrict_system_calls(int ring)
{
    std::vector<sock_filter> program{load(offsetof(seccomp_data, arch)), unless(BPF_JEQ, kArchitecture, 1),
                                     BPF_STMT(BPF_JMP | BPF_JA, 1), kRefuse,
                                     load(offsetof(seccomp_data, nr))};
    for (const uint32_t call : kAlwaysAllowed)
        program.insert(program.end(), {unless(BPF_JEQ, call, 1), kAllow});
    const auto allow_by_first_argument = [&](uint32_t call, uint16_t test, uint32_t value) {
        program.insert(program.end(), {unless(BPF_JEQ, call, 4), load(offsetof(seccomp_data, args)),
                                       unless(test, value, 1), kAllow, kRefuse});
    };
    allow_by_first_argument(SYS_ioctl, BPF_JEQ, ring);
    allow_by_first_argument(SYS_write, BPF_JEQ, STDERR_FILENO);
    allow_by_first_argument(SYS_clone, BPF_JSET, CLONE_THREAD);
    allow_by_first_argument(SYS_prctl, BPF_JEQ, PR_SET_NAME);
    program.push_back(kRefuse);

    const sock_fprog filter{static_cast<uint16_t>(program.size()), program.data()};
    check(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0), "PR_SET_NO_NEW_PRIVS");
    check(prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter), "seccomp");
}

} // namespace mygpu::daemon

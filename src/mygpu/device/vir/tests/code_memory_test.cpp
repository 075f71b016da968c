// SPDX-License-Identifier: MIT
// Generated code on hardened hosts and in forked processes.
#include <fstream>

#include <gtest/gtest.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "mygpu/device/vir/tests/executors.h"

namespace mygpu::device::vir {
namespace {

std::unique_ptr<Routine> routine_that_stores(int64_t value)
{
    Builder b;
    b.store_scalar(b.argument(), b.constant_scalar(value), 4);
    return b.finish(host_paths().back(), "test");
}

int result_of(const Routine& routine)
{
    int result = 0;
    run_to_end(routine, &result);
    return result;
}

/// As systemd's MemoryDenyWriteExecute does, for the rest of this process's life.
bool deny_executable_memory()
{
    std::array<sock_filter, 6> filter = {{
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_mprotect, 0, 3),
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, args[2])),
        BPF_JUMP(BPF_JMP | BPF_JSET | BPF_K, PROT_EXEC, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EPERM),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    }};
    const sock_fprog program = {static_cast<uint16_t>(filter.size()), filter.data()};
    return prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 &&
           prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program) == 0;
}

TEST(VirCodeMemory, NoPageIsWritableAndExecutable)
{
    const auto routine = routine_that_stores(1);
    std::ifstream maps("/proc/self/maps");
    ASSERT_TRUE(maps.is_open());
    for (std::string line; std::getline(maps, line);)
        EXPECT_EQ(line.find(" rwx"), std::string::npos) << line;
}

TEST(VirCodeMemory, AForkedChildLeavesItsParentsCodeAlone)
{
    auto routine = routine_that_stores(1);
    const auto replace_in_child = [&] {
        const int inherited = result_of(*routine);
        routine.reset();
        _exit(10 * inherited + result_of(*routine_that_stores(2)));
    };
    EXPECT_EXIT(replace_in_child(), testing::ExitedWithCode(12), "");
    EXPECT_EQ(result_of(*routine), 1);
}

TEST(VirCodeMemory, WithoutExecutableMemoryItSaysSoOnceAndInterprets)
{
    if (host_paths().size() == 1)
        GTEST_SKIP() << "this CPU has no generator";
    const auto run_denied = [] {
        _exit(deny_executable_memory()
                  ? result_of(*routine_that_stores(3)) + result_of(*routine_that_stores(4))
                  : 1);
    };
    EXPECT_EXIT(run_denied(), testing::ExitedWithCode(7), "^mygpu: executable memory is denied[^\n]*\n$");
}

} // namespace
} // namespace mygpu::device::vir

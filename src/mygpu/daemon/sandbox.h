// SPDX-License-Identifier: MIT
// Takes from a worker everything but its ring, its memory and stderr.
#pragma once

#include <sys/types.h>

namespace mygpu::daemon {

struct Identity {
    uid_t user = 0;
    gid_t group = 0;
};

/// For a child of the daemon that has one thread and has closed the device's node. Throws std::system_error
/// unless every step succeeds.
void enter_sandbox(int ring, Identity identity);

/// The last of those steps, which needs no privilege: other system calls fail with ENOSYS from here on.
void restrict_system_calls(int ring);

} // namespace mygpu::daemon

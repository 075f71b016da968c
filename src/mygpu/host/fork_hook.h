// SPDX-License-Identifier: MIT
// Keeps objects whole across fork(), which copies memory but only one thread.
#pragma once

#include <functional>
#include <mutex>

namespace mygpu::host {

/// While it lives, a mutex is held across each fork(), so the child never sees it locked or what it guards
/// half changed. Newer hooks lock first: create them in the order of the layers, from the bottom.
class ForkHook {
public:
    /// `before` runs in the parent once the mutex is held, and `in_child` before the child releases it.
    explicit ForkHook(std::mutex& mutex, std::function<void()> before = {},
                      std::function<void()> in_child = {});
    ForkHook(const ForkHook&) = delete;
    ForkHook& operator=(const ForkHook&) = delete;
    ~ForkHook();

private:
    static void prepare();
    static void resume(bool child);

    std::mutex& mutex_;
    std::function<void()> before_;
    std::function<void()> in_child_;
    ForkHook* older_ = nullptr;
};

} // namespace mygpu::host

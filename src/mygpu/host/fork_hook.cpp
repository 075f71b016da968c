// SPDX-License-Identifier: MIT
// The process's list of fork hooks.
#include "mygpu/host/fork_hook.h"

#include <pthread.h>

namespace mygpu::host {
namespace {

std::mutex list_mutex;
ForkHook* newest = nullptr;

} // namespace

ForkHook::ForkHook(std::mutex& mutex, std::function<void()> before, std::function<void()> in_child)
    : mutex_(mutex), before_(std::move(before)), in_child_(std::move(in_child))
{
    [[maybe_unused]] static const int registered = pthread_atfork(
        prepare, [] { resume(false); }, [] { resume(true); });
    const std::lock_guard lock(list_mutex);
    older_ = newest;
    newest = this;
}

ForkHook::~ForkHook()
{
    const std::lock_guard lock(list_mutex);
    ForkHook** link = &newest;
    while (*link != this)
        link = &(*link)->older_;
    *link = older_;
}

void ForkHook::prepare()
{
    list_mutex.lock();
    for (ForkHook* hook = newest; hook; hook = hook->older_) {
        hook->mutex_.lock();
        if (hook->before_)
            hook->before_();
    }
}

void ForkHook::resume(bool child)
{
    for (ForkHook* hook = newest; hook; hook = hook->older_) {
        if (child && hook->in_child_)
            hook->in_child_();
        hook->mutex_.unlock();
    }
    list_mutex.unlock();
}

} // namespace mygpu::host

// SPDX-License-Identifier: MIT
#include "gallium/drivers/mygpu/compile_queue.h"

#include <utility>

#include "mygpu/host/threads.h"

namespace mygpu::driver {

CompileQueue::CompileQueue(uint32_t cores)
    : cores_(std::max(cores, 1U)),
      fork_hook_(
          mutex_,
          [this] {
              for (uint32_t seen = ended_.count(); running_ != 0; seen = ended_.count())
                  ended_.wait(seen, host::kNoDeadline, 0);
          },
          [this] { threads_.clear(); })
{
}

CompileQueue::~CompileQueue()
{
    closing_ = true;
    added_.notify();
    for (const pthread_t thread : threads_)
        pthread_join(thread, nullptr);
}

void CompileQueue::notice_interest()
{
    uint32_t unset = kUnset;
    max_threads_.compare_exchange_strong(unset, cores_);
}

std::shared_ptr<CompileQueue::Ticket> CompileQueue::add(std::function<void()> work)
{
    auto ticket = std::make_shared<Ticket>();
    ticket->work_ = std::move(work);
    {
        const std::lock_guard lock(mutex_);
        threads_.reserve(cores_);
        waiting_.push_back(ticket);
        const size_t wanted = std::min<size_t>(waiting_.size() + running_, max_threads_);
        if (threads_.size() < std::min<size_t>(wanted, cores_) && host::affordable_threads(1) != 0) {
            if (const auto thread = host::start_thread("mygpu:compiler", [this] { serve(); }))
                threads_.push_back(*thread);
        }
    }
    added_.notify();
    return ticket;
}

void CompileQueue::finish(Ticket& ticket)
{
    settle(ticket, true);
}

void CompileQueue::drop(Ticket& ticket)
{
    settle(ticket, false);
}

bool CompileQueue::poll(Ticket& ticket)
{
    if (std::unique_lock lock(mutex_); threads_.empty())
        take(ticket, true, std::move(lock));
    return ticket.done();
}

void CompileQueue::settle(Ticket& ticket, bool run)
{
    if (ticket.done())
        return;
    take(ticket, run, std::unique_lock(mutex_));
    for (uint32_t seen = ended_.count(); !ticket.done(); seen = ended_.count())
        ended_.wait(seen, host::kNoDeadline, 0);
}

void CompileQueue::take(Ticket& ticket, bool run, std::unique_lock<std::mutex> lock)
{
    std::function<void()> work = std::exchange(ticket.work_, nullptr);
    while (!waiting_.empty() && !waiting_.front()->work_)
        waiting_.pop_front();
    if (!work)
        return;
    ++running_;
    lock.unlock();
    if (run)
        work();
    work = nullptr;
    ticket.done_.store(true, std::memory_order_release);
    --running_;
    ended_.notify();
}

void CompileQueue::serve()
{
    for (uint32_t seen = added_.count(); !closing_; seen = added_.count()) {
        std::unique_lock lock(mutex_);
        if (waiting_.empty()) {
            lock.unlock();
            added_.wait(seen, host::kNoDeadline, 0);
            continue;
        }
        const std::shared_ptr<Ticket> next = waiting_.front();
        take(*next, true, std::move(lock));
    }
}

} // namespace mygpu::driver

// SPDX-License-Identifier: MIT
// Finds out which memory the command processor and its tasks touch.
//
// All of the device gets at memory through a MemoryMap, which reports each range here. That is how the
// scoreboard learns what must wait for what, with no help from the driver.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace mygpu::device {

/// Host addresses, so that two GPU addresses of the same memory are seen to be the same.
struct HostRange {
    uintptr_t begin = 0, end = 0;

    static HostRange of(std::span<const std::byte> bytes)
    {
        const auto begin = reinterpret_cast<uintptr_t>(bytes.data());
        return {begin, begin + bytes.size()};
    }
};

inline constexpr HostRange kAllMemory = {0, UINTPTR_MAX};

/// What a task reads and writes.
class AccessSet {
public:
    void add(HostRange range, bool writes);
    /// Call after the last add(), and before the two below.
    void sort();
    /// Whether the order of this access and those of the set could matter.
    [[nodiscard]] bool conflicts_with(HostRange range, bool writes) const;
    [[nodiscard]] bool conflicts_with(const AccessSet& other) const;

private:
    std::vector<HostRange> reads_, writes_;
};

class AccessGuard {
public:
    /// Returns when the access may be made.
    virtual void admit(HostRange range, bool writes) = 0;

protected:
    ~AccessGuard() = default;
};

/// What is done about the accesses of the calling thread. For all but a command processor, nothing is.
struct Watch {
    AccessGuard* guard = nullptr;
    /// If set, ranges are being bound for a task that runs later, and are only listed here.
    AccessSet* deferred = nullptr;

    class Scope;

    /// The present watch, but for a task.
    static Watch deferring_to(AccessSet& accesses);
    /// Reports an access, which is either made from now on or deferred.
    static void note(HostRange range, bool writes);
    /// Reports a read that is made now, even while others are deferred.
    static void note_read_now(HostRange range);
};

/// Sets the thread's watch for as long as it lives.
class Watch::Scope {
public:
    explicit Scope(const Watch& watch);
    ~Scope();
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;

private:
    Watch outer_;
};

} // namespace mygpu::device

// SPDX-License-Identifier: MIT
// How long a full cache keeps an entry that no job uses.
//
// The device knows nothing of frames, and one frame may be thousands of jobs. A cache that dropped whatever
// the last few jobs had not used would build its entries again in every frame. So it remembers what it has
// dropped. If an entry comes back after 500 jobs, it was dropped too soon, and from then on entries are kept
// for 1,000.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <string_view>
#include <unordered_map>

namespace mygpu::device {

class Retention {
public:
    [[nodiscard]] uint64_t job() const { return job_; }

    /// Counts a job. True if a cache that is full should now offer each of its entries to drops().
    /// The oldest job that is still under way began `oldest_age` jobs ago, and keeps all that it has used.
    bool next_job(bool is_full, uint64_t oldest_age = 0)
    {
        ++job_;
        oldest_age_ = oldest_age;
        if (!is_full || job_ - last_sweep_ < kept_jobs_)
            return false;
        last_sweep_ = job_;
        if (dropped_.size() > kMaxRemembered)
            dropped_.clear();
        return true;
    }

    /// Whether to drop an entry.
    bool drops(std::string_view key, uint64_t last_job) noexcept
    {
        if (job_ - last_job <= std::max(kept_jobs_, oldest_age_))
            return false;
        try {
            dropped_[std::hash<std::string_view>{}(key)] = last_job;
        } catch (const std::bad_alloc&) {
            dropped_.clear();
        }
        return true;
    }

    /// Call for each new entry.
    void added(std::string_view key)
    {
        if (dropped_.empty())
            return;
        if (const auto found = dropped_.extract(std::hash<std::string_view>{}(key)))
            kept_jobs_ = std::clamp(2 * (job_ - found.mapped()), kept_jobs_, kMaxKeptJobs);
    }

private:
    static constexpr size_t kMaxRemembered = 1 << 16;
    static constexpr uint64_t kMaxKeptJobs = 1 << 16;

    uint64_t job_ = 0;
    uint64_t oldest_age_ = 0;
    uint64_t last_sweep_ = 0;
    uint64_t kept_jobs_ = 64;
    std::unordered_map<size_t, uint64_t> dropped_; ///< by the key's hash, the last job that used the entry
};

} // namespace mygpu::device

// SPDX-License-Identifier: MIT
// The numbers by which ioctls name objects.
#pragma once

#include <cerrno>
#include <cstdint>
#include <memory>
#include <unordered_map>

namespace mygpu::embedded {

/// Thrown to fail an ioctl.
struct Refusal {
    int error;
};

inline void require(bool condition, int error = EINVAL)
{
    if (!condition)
        throw Refusal{error};
}

template <typename T>
class HandleTable {
public:
    uint32_t add(std::shared_ptr<T> object)
    {
        do {
            ++last_;
        } while (last_ == 0 || objects_.contains(last_));
        objects_.emplace(last_, std::move(object));
        return last_;
    }

    [[nodiscard]] std::shared_ptr<T> find(uint32_t handle) const
    {
        const auto found = objects_.find(handle);
        return found == objects_.end() ? nullptr : found->second;
    }

    /// Refuses the ioctl if there is no such object.
    [[nodiscard]] const std::shared_ptr<T>& at(uint32_t handle) const
    {
        const auto found = objects_.find(handle);
        require(found != objects_.end(), ENOENT);
        return found->second;
    }

    bool remove(uint32_t handle) { return objects_.erase(handle) != 0; }

private:
    std::unordered_map<uint32_t, std::shared_ptr<T>> objects_;
    uint32_t last_ = 0;
};

} // namespace mygpu::embedded

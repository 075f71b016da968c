// SPDX-License-Identifier: MIT
// Routines, kept by the state that they were built for.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <type_traits>

#include "mygpu/device/function_ref.h"
#include "mygpu/device/vector_path.h"
#include "mygpu/device/vir/routine.h"
#include "mygpu/spec/packing.h"

namespace mygpu::device {

namespace vir {
class Builder;
}

/// Everything that a routine's code depends on, as bytes.
class RoutineKey {
public:
    /// `name` is a literal that tells kinds of routine apart, and what profilers show.
    explicit RoutineKey(const char* name) : name_(name) { add(name); }

    /// Adds values that have no padding, or packets and descriptors.
    template <typename... T>
    RoutineKey& add(const T&... values)
    {
        (add_one(values), ...);
        return *this;
    }
    RoutineKey& add_bytes(const void* bytes, size_t size_B);

    [[nodiscard]] const char* name() const { return name_; }
    [[nodiscard]] std::span<const std::byte> bytes() const { return {bytes_.data(), size_B_}; }

private:
    template <typename T>
    void add_one(const T& value)
    {
        if constexpr (requires { T::kSize_B; }) {
            add_one(spec::pack(value));
        } else {
            static_assert(std::has_unique_object_representations_v<T>);
            add_bytes(&value, sizeof value);
        }
    }

    const char* name_;
    size_t size_B_ = 0;
    std::array<std::byte, 4096> bytes_;
};

class RoutineCache {
public:
    explicit RoutineCache(VectorPath path);
    ~RoutineCache();

    [[nodiscard]] VectorPath path() const { return path_; }
    /// Builds the routine if it is not there. Any core may call; the result lasts until the job ends.
    const vir::Routine& get(const RoutineKey& key, FunctionRef<void(vir::Builder&)> build);
    /// Before each job: drops the routines that have long gone unused, if there are too many. `oldest_age` is
    /// as for Retention.
    void next_job(uint64_t oldest_age);

private:
    struct Table;
    VectorPath path_;
    std::unique_ptr<Table> table_;
};

} // namespace mygpu::device

// SPDX-License-Identifier: MIT
// Gives buffers their GPU addresses.
#pragma once

#include <map>
#include <memory>

#include "gallium/winsys/mygpu/gem_object.h"
#include "util/vma.h"

namespace mygpu::winsys {

/// Owns every bound object. Not thread-safe.
class AddressSpace {
public:
    /// Unless `reuse` is set, an address is given out only once, so that a stale one always faults.
    AddressSpace(uint64_t start, uint64_t end, bool reuse);
    AddressSpace(const AddressSpace&) = delete;
    AddressSpace& operator=(const AddressSpace&) = delete;
    ~AddressSpace();

    /// Binds an object. Null if that fails, or if `object` is null.
    GemObject* add(std::unique_ptr<GemObject> object);
    /// Destroys it.
    void remove(const GemObject* object);

    /// By address.
    [[nodiscard]] const std::map<uint64_t, std::unique_ptr<GemObject>>& objects() const { return objects_; }

private:
    util_vma_heap heap_{};
    bool reuse_;
    std::map<uint64_t, std::unique_ptr<GemObject>> objects_;
};

} // namespace mygpu::winsys

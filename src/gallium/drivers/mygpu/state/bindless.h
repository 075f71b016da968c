// SPDX-License-Identifier: MIT
// Bindless handles. A handle is an index, the same in all contexts; each context has a heap of its own, in
// which only the entries of its resident handles are filled in.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <vector>

#include "pipe/p_state.h"

#include "gallium/drivers/mygpu/storage.h"
#include "mygpu/spec/commands.h"

namespace mygpu::driver {

class Batch;
class Context;
struct HandleTarget;

/// What each of a screen's handles stands for.
class BindlessHandles {
public:
    uint64_t add(std::shared_ptr<const HandleTarget> target);
    void remove(uint64_t handle);
    /// Null if there is no such handle.
    std::shared_ptr<const HandleTarget> find(uint64_t handle);

private:
    std::mutex mutex_;
    std::vector<std::shared_ptr<const HandleTarget>> targets_{nullptr}; ///< zero is no handle
    std::vector<uint64_t> free_;
};

class ResidentHandles {
public:
    void add(uint64_t handle, std::shared_ptr<const HandleTarget> target);
    void remove(uint64_t handle);

    void prepare_images(Context& context) const;
    /// Declares the uses of the heap and of all that it names.
    spec::SetHeap use_heap(winsys::Winsys& winsys, Batch& batch);

private:
    std::map<uint64_t, std::shared_ptr<const HandleTarget>> entries_;
    StorageRef heap_; ///< never changed, as jobs may be reading it: a new one replaces it
};

} // namespace mygpu::driver

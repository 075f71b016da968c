// SPDX-License-Identifier: MIT
#include "mygpu/device/routine_cache.h"

#include <algorithm>
#include <atomic>
#include <mutex>
#include <shared_mutex>
#include <string>
#include <string_view>
#include <unordered_map>

#include "mygpu/device/fault.h"
#include "mygpu/device/retention.h"
#include "mygpu/device/vir/builder.h"

namespace mygpu::device {
namespace {

/// Past this many routines, those that recent jobs have not used are dropped.
constexpr size_t kMaxRoutines = 4096;

struct KeyHash {
    using is_transparent = void;
    size_t operator()(std::string_view key) const { return std::hash<std::string_view>{}(key); }
};

struct CachedRoutine {
    std::mutex building;
    std::unique_ptr<vir::Routine> routine;
    std::atomic<bool> ready{false};
    std::atomic<uint64_t> last_job{0};
};

} // namespace

RoutineKey& RoutineKey::add_bytes(const void* bytes, size_t size_B)
{
    if (size_B > bytes_.size() - size_B_)
        raise_fault(FaultKind::BadShader, "a routine depends on too much state");
    std::copy_n(static_cast<const std::byte*>(bytes), size_B, bytes_.data() + size_B_);
    size_B_ += size_B;
    return *this;
}

struct RoutineCache::Table {
    std::shared_mutex mutex;
    std::unordered_map<std::string, CachedRoutine, KeyHash, std::equal_to<>> entries;
    Retention retention;

    CachedRoutine& find_or_add(std::string_view key)
    {
        {
            const std::shared_lock lock(mutex);
            if (const auto found = entries.find(key); found != entries.end())
                return keep(found->second);
        }
        const std::unique_lock lock(mutex);
        retention.added(key);
        return keep(entries.try_emplace(std::string(key)).first->second);
    }

    CachedRoutine& keep(CachedRoutine& entry) const
    {
        if (entry.last_job.load(std::memory_order_relaxed) != retention.job())
            entry.last_job.store(retention.job(), std::memory_order_relaxed);
        return entry;
    }
};

RoutineCache::RoutineCache(VectorPath path) : path_(path), table_(std::make_unique<Table>()) {}

RoutineCache::~RoutineCache() = default;

const vir::Routine& RoutineCache::get(const RoutineKey& key, FunctionRef<void(vir::Builder&)> build)
{
    CachedRoutine& entry =
        table_->find_or_add({reinterpret_cast<const char*>(key.bytes().data()), key.bytes().size()});
    if (!entry.ready.load(std::memory_order_acquire)) {
        // Only cores that want this very routine wait for it.
        const std::lock_guard lock(entry.building);
        if (entry.routine == nullptr) {
            vir::Builder builder(path_);
            build(builder);
            entry.routine = builder.finish(path_, key.name());
            entry.ready.store(true, std::memory_order_release);
        }
    }
    return *entry.routine;
}

void RoutineCache::next_job(uint64_t oldest_age)
{
    const std::unique_lock lock(table_->mutex);
    Retention& retention = table_->retention;
    if (retention.next_job(table_->entries.size() > kMaxRoutines, oldest_age))
        std::erase_if(table_->entries,
                      [&](const auto& item) { return retention.drops(item.first, item.second.last_job); });
}

} // namespace mygpu::device

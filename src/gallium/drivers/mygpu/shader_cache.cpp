// SPDX-License-Identifier: MIT
// Keeps machine code in Mesa's disk cache, beside the frontend's NIR.
#include "gallium/drivers/mygpu/shader_cache.h"

#include <array>
#include <cstdlib>
#include <memory>

#include "compiler/nir/nir_serialize.h"
#include "util/blob.h"
#include "util/disk_cache.h"
#include "util/disk_cache_os.h"
#include "util/mesa-sha1.h"

#include "mygpu/debug/flags.h"
#include "mygpu/host/fork_hook.h"

namespace mygpu::driver {
namespace {

using Key = std::array<uint8_t, CACHE_KEY_SIZE>;

constexpr std::array kStatistics = {&compiler::Binary::instructions, &compiler::Binary::registers,
                                    &compiler::Binary::spills, &compiler::Binary::fills,
                                    &compiler::Binary::loops};

struct Blob : blob {
    Blob() { blob_init(this); }
    ~Blob() { blob_finish(this); }
    Blob(const Blob&) = delete;
    Blob& operator=(const Blob&) = delete;
};

template <typename T>
void write_vector(Blob& out, const std::vector<T>& values)
{
    blob_write_uint32(&out, static_cast<uint32_t>(values.size()));
    blob_write_bytes(&out, values.data(), values.size() * sizeof(T));
}

template <typename T>
void read_vector(blob_reader& in, std::vector<T>& values)
{
    const size_t count = blob_read_uint32(&in);
    if (count > static_cast<size_t>(in.end - in.data) / sizeof(T)) {
        in.overrun = true;
        return;
    }
    values.resize(count);
    blob_copy_bytes(&in, values.data(), count * sizeof(T));
}

std::optional<Key> key_of(disk_cache* cache, const nir_shader* nir)
{
    Blob serialized;
    nir_serialize(&serialized, nir, true);
    if (serialized.out_of_memory)
        return std::nullopt;
    Key key;
    disk_cache_compute_key(cache, serialized.data, serialized.size, key.data());
    return key;
}

/// Structures are stored as they lie in memory: the cache checks its entries' checksums and our build.
void store(disk_cache* cache, const Key& key, const compiler::Binary& binary)
{
    Blob out;
    blob_write_bytes(&out, &binary.descriptor, sizeof(binary.descriptor));
    for (const auto statistic : kStatistics)
        blob_write_uint32(&out, binary.*statistic);
    write_vector(out, binary.code);
    write_vector(out, binary.constants);
    write_vector(out, binary.feedback);
    if (!out.out_of_memory)
        disk_cache_put(cache, key.data(), out.data, out.size, nullptr);
}

std::optional<compiler::Binary> load(disk_cache* cache, const Key& key)
{
    size_t size_B = 0;
    const std::unique_ptr<void, decltype(&std::free)> entry(disk_cache_get(cache, key.data(), &size_B),
                                                            std::free);
    if (!entry)
        return std::nullopt;
    blob_reader in;
    blob_reader_init(&in, entry.get(), size_B);
    compiler::Binary binary;
    blob_copy_bytes(&in, &binary.descriptor, sizeof(binary.descriptor));
    for (const auto statistic : kStatistics)
        binary.*statistic = blob_read_uint32(&in);
    read_vector(in, binary.code);
    read_vector(in, binary.constants);
    read_vector(in, binary.feedback);
    if (in.overrun || in.current != in.end)
        return std::nullopt;
    return binary;
}

/// The cache is written by threads of Mesa's, which a child of fork() lacks and would wait for for ever. The
/// child therefore only reads it.
class ForkSafeCache {
public:
    explicit ForkSafeCache(const char* build)
        : cache_(disk_cache_create("mygpu", build, 0), disk_cache_destroy)
    {
    }

    [[nodiscard]] disk_cache* get() const { return cache_.get(); }

private:
    [[nodiscard]] bool has_writers() const
    {
        return cache_ && util_queue_is_initialized(&cache_->cache_queue);
    }

    void finish_writing()
    {
        if (has_writers())
            disk_cache_wait_for_idle(cache_.get());
    }

    void forget_writers()
    {
        if (!has_writers())
            return;
        util_queue& queue = cache_->cache_queue;
        // Every member is named, so that this stops compiling if Mesa adds one, which may need resetting too.
        [[maybe_unused]] auto& [name, lock, on_demand, has_queued, has_space, threads, flags, num_queued,
                                max_threads, num_threads, max_jobs, write_index, read_index, jobs_size, jobs,
                                data, link] = queue;
        queue.num_threads = 0;
        mtx_init(&queue.lock, mtx_plain);
        cnd_init(&queue.has_queued_cond);
        cnd_init(&queue.has_space_cond);
        util_queue_destroy(&queue);
        queue = {};
    }

    std::unique_ptr<disk_cache, void (*)(disk_cache*)> cache_;
    std::mutex fork_mutex_;
    host::ForkHook fork_hook_{fork_mutex_, [this] { finish_writing(); }, [this] { forget_writers(); }};
};

} // namespace

std::shared_ptr<disk_cache> open_shader_cache()
{
    using debug::Flag;
    for (const Flag needs_compiler : {Flag::Shaders, Flag::ShaderDb, Flag::NoOpt}) {
        if (debug::enabled(needs_compiler))
            return nullptr;
    }
#ifdef NDEBUG
    // The checked build always validates, so what it finds in its cache has been validated.
    if (debug::enabled(Flag::Validate))
        return nullptr;
#endif

    mesa_sha1 hash;
    _mesa_sha1_init(&hash);
    if (!disk_cache_get_function_identifier(reinterpret_cast<void*>(open_shader_cache), &hash))
        return nullptr;
    std::array<uint8_t, SHA1_DIGEST_LENGTH> digest;
    _mesa_sha1_final(&hash, digest.data());
    std::array<char, SHA1_DIGEST_STRING_LENGTH> build;
    _mesa_sha1_format(build.data(), digest.data());
    const auto owner = std::make_shared<ForkSafeCache>(build.data());
    return {owner, owner->get()};
}

std::optional<compiler::Binary> compile_with_cache(disk_cache* cache, nir_shader* nir, std::string& error)
{
    const std::optional<Key> key = cache != nullptr ? key_of(cache, nir) : std::nullopt;
    std::optional<compiler::Binary> binary = key ? load(cache, *key) : std::nullopt;
    if (binary)
        return binary;
    binary = compiler::compile(nir, error);
    if (binary && key)
        store(cache, *key, *binary);
    return binary;
}

} // namespace mygpu::driver

// SPDX-License-Identifier: MIT
// A buffer as the kernel knows it.
#pragma once

#include <memory>
#include <span>

#include "gallium/winsys/mygpu/winsys.h"
#include "mygpu/transport/transport.h"

namespace mygpu::winsys {

using transport::Transport;

inline constexpr uint64_t kPage_B = DRM_MYGPU_PAGE_SIZE;
static_assert(kSparsePage_B == DRM_MYGPU_SPARSE_PAGE_SIZE && kMaxPageBinds <= DRM_MYGPU_MAX_ARRAY_COUNT);

constexpr uint64_t whole_pages_B(uint64_t size_B)
{
    return (size_B + kPage_B - 1) / kPage_B * kPage_B;
}

/// Owns a GEM handle, its CPU mapping and, once bound, its GPU mapping. The transport must outlive it.
class GemObject {
public:
    enum class Kind : uint8_t { Plain, Sparse, Imported, UserMemory };

    /// Plain or sparse. These are null on failure.
    static std::unique_ptr<GemObject> create(Transport& transport, uint64_t size_B, Kind kind = Kind::Plain);
    static std::unique_ptr<GemObject> borrow(Transport& transport, std::span<std::byte> pages);
    /// Takes over a handle, even if it fails.
    static std::unique_ptr<GemObject> adopt(Transport& transport, uint32_t handle, uint64_t size_B,
                                            Kind kind = Kind::Imported);

    GemObject(Transport& transport, uint32_t handle) : transport_(transport), handle_(handle) {}
    GemObject(const GemObject&) = delete;
    GemObject& operator=(const GemObject&) = delete;
    ~GemObject();

    bool bind(uint64_t address);
    /// A new dma-buf, or -1.
    [[nodiscard]] int export_dma_buf() const;

    [[nodiscard]] Kind kind() const { return kind_; }
    [[nodiscard]] uint32_t handle() const { return handle_; }
    [[nodiscard]] uint64_t address() const { return address_; }
    [[nodiscard]] uint64_t size_B() const { return size_B_; }
    [[nodiscard]] std::span<std::byte> bytes() const { return {mapping_.get(), size_B_}; }
    /// Of a sparse object, a byte for each page.
    [[nodiscard]] std::span<const std::byte> residency() const
    {
        return {mapping_.get() + size_B_, kind_ == Kind::Sparse ? size_B_ / kSparsePage_B : 0};
    }
    /// Keeps bytes() valid after the object has gone.
    [[nodiscard]] const std::shared_ptr<std::byte>& mapping() const { return mapping_; }

private:
    Transport& transport_;
    uint32_t handle_;
    Kind kind_ = Kind::Plain;
    uint64_t address_ = 0;
    uint64_t size_B_ = 0;
    std::shared_ptr<std::byte> mapping_;
};

} // namespace mygpu::winsys

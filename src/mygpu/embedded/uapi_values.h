// SPDX-License-Identifier: MIT
// The device's values, as the UAPI numbers them.
#pragma once

#include "drm-uapi/mygpu_drm.h"
#include "mygpu/device/fault.h"
#include "mygpu/device/vector_path.h"

namespace mygpu::embedded {

inline drm_mygpu_vector_path to_uapi(device::VectorPath path)
{
    switch (path) {
    case device::VectorPath::Avx512:
        return DRM_MYGPU_VECTOR_PATH_AVX512;
    case device::VectorPath::Avx2:
        return DRM_MYGPU_VECTOR_PATH_AVX2;
    case device::VectorPath::Neon:
        return DRM_MYGPU_VECTOR_PATH_NEON;
    case device::VectorPath::Portable:
        break;
    }
    return DRM_MYGPU_VECTOR_PATH_PORTABLE;
}

inline drm_mygpu_fault_kind to_uapi(device::FaultKind kind)
{
    switch (kind) {
    case device::FaultKind::BadAddress:
        return DRM_MYGPU_FAULT_BAD_ADDRESS;
    case device::FaultKind::BadPacket:
        return DRM_MYGPU_FAULT_BAD_PACKET;
    case device::FaultKind::BadDescriptor:
        return DRM_MYGPU_FAULT_BAD_DESCRIPTOR;
    case device::FaultKind::BadShader:
        return DRM_MYGPU_FAULT_BAD_SHADER;
    case device::FaultKind::Timeout:
        return DRM_MYGPU_FAULT_TIMEOUT;
    case device::FaultKind::OutOfMemory:
        return DRM_MYGPU_FAULT_OUT_OF_MEMORY;
    case device::FaultKind::Cancelled:
        break;
    }
    return DRM_MYGPU_FAULT_DEVICE_LOST;
}

inline drm_mygpu_fault to_uapi(const device::Fault& fault)
{
    return {to_uapi(fault.kind), 0, fault.address, fault.packet_address, fault.shader_address};
}

} // namespace mygpu::embedded

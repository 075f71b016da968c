// SPDX-License-Identifier: MIT
// What block-compressed formats decode to.
#pragma once

#include "mygpu/spec/formats.h"

namespace mygpu::device::texture {

constexpr bool is_compressed(spec::DataLayout layout)
{
    return shape_of(layout).width_px > 1;
}

/// The plain format of a texel once it is decoded. A plain format is its own.
constexpr spec::Format decoded_format(spec::Format format)
{
    using spec::DataLayout;
    switch (format.layout) {
    case DataLayout::Bc4:
        format.layout = DataLayout::X8;
        break;
    case DataLayout::Bc5:
        format.layout = DataLayout::X8Y8;
        break;
    case DataLayout::EacX:
        format.layout = DataLayout::X16;
        break;
    case DataLayout::EacXY:
        format.layout = DataLayout::X16Y16;
        break;
    case DataLayout::Bc6:
    case DataLayout::Bc6Signed:
        format.layout = DataLayout::X16Y16Z16;
        format.number = spec::NumberType::Float;
        break;
    default:
        if (is_compressed(format.layout))
            format.layout = DataLayout::X8Y8Z8W8;
    }
    return format;
}

} // namespace mygpu::device::texture

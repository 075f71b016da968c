// SPDX-License-Identifier: MIT
// Sampling as the GL specification writes it, one lane at a time and in doubles.
#pragma once

#include "mygpu/device/texture/tests/test_texture.h"

namespace mygpu::device::texture {

/// For textures whose channels are 8- or 16-bit Unorm.
class ReferenceSampler {
public:
    using Color = std::array<double, 4>;
    using Index = std::array<int, 3>;

    struct Point {
        std::array<double, 4> coordinates{};
        double lod = 0, compare = 0;
        Index offset{};
    };

    ReferenceSampler(const TestTexture& texture, const spec::Sampler& sampler)
        : texture_(texture), sampler_(sampler)
    {
        using enum spec::TextureTarget;
        const spec::TextureTarget target = texture.descriptor.target;
        cube_ = target == Cube || target == ArrayCube;
        array_ = target == Array1D || target == Array2D || target == ArrayCube;
        dimensions_ = target == Image3D ? 3 : target == Image1D || target == Array1D ? 1 : 2;
    }

    [[nodiscard]] Color sample(const Point& point) const
    {
        const double lod =
            std::clamp<double>(point.lod + sampler_.lod_bias, sampler_.min_lod, sampler_.max_lod);
        if (lod <= 0)
            return at_level(point, 0, sampler_.mag_filter);
        const double level = std::min<double>(lod, texture_.descriptor.level_count - 1);
        if (sampler_.mip_filter != spec::MipFilter::Linear)
            return at_level(point,
                            sampler_.mip_filter == spec::MipFilter::None ? 0 : std::ceil(level + 0.5) - 1,
                            sampler_.min_filter);
        const double fraction = level - std::floor(level);
        return reduce({{1 - fraction, at_level(point, std::floor(level), sampler_.min_filter)},
                       {fraction, at_level(point, std::ceil(level), sampler_.min_filter)}});
    }

    /// The weighted texels of one level, x fastest. A point within `snap` of a texel's centre counts as on
    /// it.
    [[nodiscard]] std::vector<std::pair<double, Color>> footprint(const Point& point, uint32_t level,
                                                                  bool linear, double snap = 0) const
    {
        std::array<double, 4> at = point.coordinates;
        int layer = 0;
        if (array_)
            layer = std::clamp<int>(std::floor(at[cube_ ? 3 : dimensions_] + 0.5), 0,
                                    texture_.size(2, 0) / (cube_ ? 6 : 1) - 1) *
                    (cube_ ? 6 : 1);
        const int face = cube_ ? project(at) : 0;

        std::vector<std::pair<double, Color>> taps;
        std::optional<size_t> corner;
        for (uint32_t tap = 0; tap < (linear ? 1U << dimensions_ : 1U); ++tap) {
            double weight = 1;
            Index index = {0, 0, layer + face};
            for (uint32_t axis = 0; axis < dimensions_; ++axis) {
                double u = position(at[axis], point.offset[axis], axis, level, linear);
                if (linear && std::abs(u - std::round(u)) < snap)
                    u = std::round(u);
                const double fraction = linear ? u - std::floor(u) : 0;
                weight *= tap >> axis & 1 ? fraction : 1 - fraction;
                index[axis] = static_cast<int>(std::floor(u)) + static_cast<int>(tap >> axis & 1);
            }
            if (seamless() && !cross_edge(index, level))
                corner = tap;
            taps.emplace_back(weight, texel(index, level, point.compare));
        }
        for (size_t i = 0; i < 4 && corner; ++i)
            taps[*corner].second[i] =
                (taps[*corner ^ 1].second[i] + taps[*corner ^ 2].second[i] + taps[*corner ^ 3].second[i]) / 3;
        return taps;
    }

private:
    [[nodiscard]] bool seamless() const { return cube_ && sampler_.seamless_cube; }

    /// Replaces a direction with coordinates on the face that it returns.
    static int project(std::array<double, 4>& at)
    {
        const auto [x, y, z, layer] = at;
        const double major = std::max({std::abs(x), std::abs(y), std::abs(z)});
        const int face = std::abs(z) == major ? 4 + (z < 0) : std::abs(y) == major ? 2 + (y < 0) : (x < 0);
        at[0] = (std::array{-z, z, x, x, x, -x}[face] / major + 1) / 2;
        at[1] = (std::array{-y, -y, z, -z, -y, -y}[face] / major + 1) / 2;
        return face;
    }

    /// Folds a texel over the edge of its face. False at a corner.
    bool cross_edge(Index& index, uint32_t level) const
    {
        const int size = texture_.size(0, level);
        const double s = (2.0 * index[0] + 1) / size - 1;
        const double t = (2.0 * index[1] + 1) / size - 1;
        const double u = std::clamp(s, -1.0, 1.0);
        const double v = std::clamp(t, -1.0, 1.0);
        if ((u != s) == (v != t))
            return u == s;
        const double m = 1 - 1.0 / size;
        const std::array<std::array<double, 4>, 6> directions = {
            {{m, -v, -u}, {-m, -v, u}, {u, m, v}, {u, -m, -v}, {u, -v, m}, {-u, -v, -m}}};
        std::array<double, 4> at = directions[index[2] % 6];
        index[2] += project(at) - index[2] % 6;
        index[0] = static_cast<int>(at[0] * size);
        index[1] = static_cast<int>(at[1] * size);
        return true;
    }

    [[nodiscard]] spec::Wrap wrap(uint32_t axis) const
    {
        return seamless() ? spec::Wrap::Clamp : sampler_.wrap[axis];
    }

    [[nodiscard]] double position(double coordinate, int offset, uint32_t axis, uint32_t level,
                                  bool linear) const
    {
        const double size = texture_.size(axis, level);
        double u = coordinate * (sampler_.unnormalized ? 1 : size) + offset;
        if (wrap(axis) == spec::Wrap::MirrorClamp)
            u = std::max(std::abs(u), 0.5);
        if (wrap(axis) == spec::Wrap::Clamp || wrap(axis) == spec::Wrap::MirrorClamp)
            u = std::clamp(u, 0.0, linear ? size : size - 0.5);
        return linear ? u - 0.5 : u;
    }

    [[nodiscard]] Color texel(Index index, uint32_t level, double compare) const
    {
        using enum spec::Wrap;
        bool border = false;
        for (uint32_t axis = 0; axis < dimensions_; ++axis) {
            const int size = texture_.size(axis, level);
            const spec::Wrap mode = wrap(axis);
            const auto mirror = [](int a) { return a >= 0 ? a : -(1 + a); };
            const auto modulo = [](int a, int n) { return (a % n + n) % n; };
            int& i = index[axis];
            if (mode == Repeat)
                i = modulo(i, size);
            if (mode == MirrorRepeat)
                i = size - 1 - mirror(modulo(i, 2 * size) - size);
            if (mode == MirrorClampToEdge || mode == MirrorClampToBorder)
                i = mirror(i);
            if (mode == ClampToEdge || mode == MirrorClampToEdge)
                i = std::clamp(i, 0, size - 1);
            border |= i < 0 || i >= size;
        }

        const std::array<uint32_t, 4> bits = format::channel_bits(texture_.descriptor.format.layout);
        Color color{};
        for (size_t i = 0; i < 4 && bits[i] != 0; ++i) {
            if (border) {
                color[i] = std::clamp<double>(format::float_of(sampler_.border[i]), 0, 1);
                continue;
            }
            const uint8_t* bytes = texture_.element(level, index[0], index[1], index[2]);
            color[i] = bits[i] == 8 ? bytes[i] / 255.0 : (bytes[2 * i] + 256 * bytes[2 * i + 1]) / 65535.0;
        }
        if (!sampler_.compare)
            return color;
        compare = std::clamp(compare, 0.0, 1.0);
        const double passed = static_cast<int>(sampler_.compare_func) >> (compare < color[0]    ? 0
                                                                          : compare == color[0] ? 1
                                                                                                : 2) &
                              1;
        return {passed, passed, passed, 1};
    }

    [[nodiscard]] Color reduce(const std::vector<std::pair<double, Color>>& taps) const
    {
        Color result;
        result.fill(sampler_.reduction == spec::Reduction::Min ? 1 : 0);
        for (const auto& [weight, color] : taps) {
            for (size_t i = 0; i < 4 && weight != 0; ++i)
                result[i] =
                    std::array{result[i] + weight * color[i], std::min(result[i], color[i]),
                               std::max(result[i], color[i])}[static_cast<size_t>(sampler_.reduction)];
        }
        return result;
    }

    [[nodiscard]] Color at_level(const Point& point, double level, spec::Filter filter) const
    {
        return reduce(
            footprint(point, static_cast<uint32_t>(level), filter == spec::Filter::Linear, 1.0 / 512));
    }

    const TestTexture& texture_;
    spec::Sampler sampler_;
    bool cube_ = false, array_ = false;
    uint32_t dimensions_ = 0;
};

} // namespace mygpu::device::texture

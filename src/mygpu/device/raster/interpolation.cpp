// SPDX-License-Identifier: MIT
#include "mygpu/device/raster/interpolation.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "mygpu/device/shader/program.h"

namespace mygpu::device::raster {
namespace {

/// Snapping moves an edge by up to 1/512 pixel, and planes are extrapolated that far. Across anything thinner
/// than this, they would overshoot the vertices' values by more than a few percent.
constexpr double kLeastWidth_px = 1.0 / 8;

bool is_far_reaching(const Source& source, std::span<const ClipVertex> clipped)
{
    const auto [nearest, furthest] = std::ranges::minmax(clipped, {}, &ClipVertex::w);
    return furthest.w() > kMaxDistanceRatio * nearest.w() ||
           std::ranges::any_of(clipped, [&](const ClipVertex& vertex) {
               return !vertex.original || !source.viewport->view.contain(vertex.position);
           });
}

Anchor project_exactly(const Source& source, const ClipVertex& vertex)
{
    const double over_w = 1 / vertex.w();
    const auto window = [&](size_t axis) {
        return vertex.position[axis] * over_w * source.viewport->scale[axis] +
               source.viewport->translate[axis];
    };
    return {window(0) / kSubpixels,     window(1) / kSubpixels,     window(2),
            vertex.weights[1] * over_w, vertex.weights[2] * over_w, over_w};
}

double twice_area(const Anchor& p, const Anchor& q, const Anchor& r)
{
    return (q.x - p.x) * (r.y - p.y) - (r.x - p.x) * (q.y - p.y);
}

double squared_distance(const Anchor& p, const Anchor& q)
{
    return (q.x - p.x) * (q.x - p.x) + (q.y - p.y) * (q.y - p.y);
}

/// Moves the vertex with the highest score, of those from `slot` on, to that slot. Returns the score.
template <typename Score>
double choose(const Source& source, std::span<ClipVertex> vertices, size_t slot, Anchors& anchors,
              Score score)
{
    double best = 0;
    for (size_t k = slot; k < vertices.size(); ++k) {
        const Anchor candidate = project_exactly(source, vertices[k]);
        if (score(candidate) > best) {
            best = score(candidate);
            anchors.at[slot] = candidate;
            std::swap(vertices[slot], vertices[k]);
        }
    }
    return best;
}

/// Writes the inputs that `locations` names, one mask a component, as they are where the original vertices
/// have these weights.
void mix_inputs(const Source& source, const std::array<uint64_t, 4>& locations,
                const std::array<double, 3>& weights, std::byte* vertex)
{
    for (uint32_t component = 0; component < locations.size(); ++component) {
        for (uint64_t left = locations[component]; left != 0; left &= left - 1) {
            const auto location = static_cast<spec::Location>(std::countr_zero(left));
            const auto value = [&](size_t corner) -> double {
                return source.context.read<float>(source.vertices[corner], location, component);
            };
            // In this form, a value that all three share stays exact.
            const auto mixed = static_cast<float>(value(0) + weights[1] * (value(1) - value(0)) +
                                                  weights[2] * (value(2) - value(0)));
            std::memcpy(vertex + source.context.offset_B(location, component), &mixed, sizeof mixed);
        }
    }
}

const std::byte* make_vertex(const Source& source, const shader::InputWeights& inputs,
                             const ClipVertex& place)
{
    // Flat inputs stay those of the provoking vertex.
    const size_t size_B = source.context.layout.stride_B();
    std::byte* const vertex = source.context.bins.allocate_bytes(size_B);
    std::memcpy(vertex, source.vertices[0], size_B);

    std::array<double, 3> on_screen{};
    for (uint32_t k = 1; k < source.corners; ++k)
        on_screen[k] = place.weights[k] * source.corner(k).w() / place.w();
    mix_inputs(source, inputs.perspective, place.weights, vertex);
    mix_inputs(source, inputs.linear, on_screen, vertex);
    const auto w = static_cast<float>(place.w());
    std::memcpy(vertex + source.context.offset_B(spec::Location::Position, 3), &w, sizeof w);
    return vertex;
}

/// `slopes` gives a plane's growth in x and y, from that of its value towards the second and the third
/// anchor.
template <typename Slopes>
Interpolation make_planes(const Anchors& anchors, Slopes slopes)
{
    const Anchor& p = anchors.at[0];
    const Anchor& q = anchors.at[1];
    const Anchor& r = anchors.at[2];
    // On a subpixel, its distance from any pixel is exact as a float.
    const Point reference = {static_cast<int32_t>(std::rint(p.x * kSubpixels)),
                             static_cast<int32_t>(std::rint(p.y * kSubpixels))};
    const double dx = static_cast<double>(reference.x) / kSubpixels - p.x;
    const double dy = static_cast<double>(reference.y) / kSubpixels - p.y;
    const auto plane = [&](double Anchor::*value) {
        const auto [per_x, per_y] = slopes(q.*value - p.*value, r.*value - p.*value);
        return Plane{static_cast<float>(p.*value + per_x * dx + per_y * dy), static_cast<float>(per_x),
                     static_cast<float>(per_y)};
    };
    return {reference, plane(&Anchor::z), plane(&Anchor::i), plane(&Anchor::j), plane(&Anchor::w),
            {},        anchors.vertices};
}

} // namespace

Anchor anchor_of(const WindowVertex& vertex)
{
    return {static_cast<double>(vertex.x) / kSubpixels,
            static_cast<double>(vertex.y) / kSubpixels,
            vertex.z,
            vertex.i,
            vertex.j,
            vertex.w};
}

std::optional<Anchors> anchors_in_view(const Source& source, std::span<const ClipVertex> clipped)
{
    if (!is_far_reaching(source, clipped))
        return std::nullopt;

    const size_t corners = std::min<size_t>(clipped.size(), 3);
    Source::Polygon polygon;
    std::ranges::copy(clipped, polygon.begin());
    const Sides& sides = source.viewport->surroundings;
    const bool is_line = corners == 2;
    if (is_line && !source.clip_line(polygon[0], polygon[1], sides))
        return std::nullopt;
    const std::span visible(polygon.data(),
                            is_line ? 2 : source.clip_polygon(polygon, clipped.size(), sides));
    if (visible.empty() || !std::ranges::all_of(visible, [](const ClipVertex& v) { return v.w() > 0; }))
        return std::nullopt;

    // The nearest corner, the one furthest from it on the screen, and the one that makes the largest
    // triangle.
    Anchors anchors{.vertices = source.vertices};
    const Anchor& p = anchors.at[0];
    const Anchor& q = anchors.at[1];
    choose(source, visible, 0, anchors, [](const Anchor& a) { return a.w; });
    const double length = std::sqrt(
        choose(source, visible, 1, anchors, [&](const Anchor& a) { return squared_distance(p, a); }));
    const auto height = [&](const Anchor& a) { return std::fabs(twice_area(p, q, a)) / length; };
    const double width = is_line ? length : choose(source, visible, 2, anchors, height);
    if (!(width >= kLeastWidth_px))
        return std::nullopt;

    const shader::InputWeights* inputs = source.context.input_weights;
    if (inputs == nullptr || !inputs->known)
        return anchors;
    for (size_t k = 0; k < corners; ++k) {
        Anchor& anchor = anchors.at[k];
        anchor.i = k == 1 ? anchor.w : 0;
        anchor.j = k == 2 ? anchor.w : 0;
        anchors.vertices[k] = make_vertex(source, *inputs, visible[k]);
    }
    if (is_line)
        anchors.vertices[2] = anchors.vertices[0];
    return anchors;
}

Interpolation interpolate_triangle(const Anchors& anchors)
{
    const Anchor& p = anchors.at[0];
    const Anchor& q = anchors.at[1];
    const Anchor& r = anchors.at[2];
    const double scale = 1 / twice_area(p, q, r);
    return make_planes(anchors, [&](double to_q, double to_r) {
        return std::pair{(to_q * (r.y - p.y) - to_r * (q.y - p.y)) * scale,
                         (to_r * (q.x - p.x) - to_q * (r.x - p.x)) * scale};
    });
}

Interpolation interpolate_line(const Anchors& anchors, double along_x, double along_y)
{
    const Anchor& p = anchors.at[0];
    const Anchor& q = anchors.at[1];
    const double scale = 1 / (along_x * (q.x - p.x) + along_y * (q.y - p.y));
    return make_planes(anchors, [&](double to_q, double /*to_r*/) {
        return std::pair{to_q * along_x * scale, to_q * along_y * scale};
    });
}

} // namespace mygpu::device::raster

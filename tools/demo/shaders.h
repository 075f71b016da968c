// SPDX-License-Identifier: MIT
// The demo's GLSL 1.20. Each stage's source is its prelude followed by one of the bodies.
#pragma once

namespace mygpu::demo {

inline constexpr const char* kPrelude = R"(#version 120
const vec3 eye = vec3(0.0, 2.1, 8.5);
const vec3 sun = vec3(-0.6, 0.64, 0.48);
varying vec3 world;
varying vec3 facing;

// Where the sun sees a point, in clip space.
vec3 from_sun(vec3 point)
{
    vec3 right = normalize(cross(vec3(0, 1, 0), sun));
    return vec3(dot(point, right), dot(point, cross(sun, right)), -dot(point, sun)) / vec3(7, 7, 16);
}
)";

inline constexpr const char* kMeshVertex = R"(
attribute vec3 position;
attribute vec3 normal;
uniform vec4 place;  // centre and size
uniform float turn;
uniform float mirror; // -1 for the reflection in the floor
uniform bool for_sun;
void main()
{
    mat3 spin = mat3(cos(turn), 0, -sin(turn), 0, 1, 0, sin(turn), 0, cos(turn));
    world = place.xyz + spin * position * place.w;
    facing = spin * normal;
    vec3 seen = world * vec3(1, mirror, 1) - eye;
    gl_Position = for_sun ? vec4(from_sun(world), 1)
                          : vec4(seen.x * 1.6, seen.y * 3.2 - seen.z * 0.4, -1.02 * seen.z - 2.0, -seen.z);
}
)";

// The floor and the sky are one rectangle: `facing` is the ray through each pixel.
inline constexpr const char* kScreenVertex = R"(
attribute vec3 position;
void main()
{
    world = position;
    facing = vec3(position.x / 1.6, (position.y - 0.4) / 3.2, -1);
    gl_Position = vec4(position, 1);
}
)";

inline constexpr const char* kLighting = R"(
uniform sampler2DShadow shadow_map;
uniform sampler2D tiles;

vec3 sky(vec3 ray)
{
    vec3 color = mix(vec3(1.0, 0.62, 0.40), vec3(0.07, 0.19, 0.48), pow(min(abs(ray.y) * 3.0, 1.0), 0.55));
    float lamps = smoothstep(0.55, 0.6, ray.y) * smoothstep(0.3, 0.5, sin(ray.x * 7.0));
    return color + 1.6 * lamps + vec3(9, 7, 5) * pow(max(dot(ray, sun), 0.0), 90.0);
}

float sunlight(vec3 point, float blur)
{
    vec3 at = from_sun(point) * 0.5 + 0.5;
    float sum = 0.0;
    for (float i = 0.5; i < 12.0; ++i) {
        vec2 spiral = sqrt(i / 12.0) * vec2(cos(i * 2.4), sin(i * 2.4));
        sum += shadow2D(shadow_map, at + vec3(spiral * blur, -0.0015)).r;
    }
    return any(greaterThan(abs(at - 0.5), vec3(0.49))) ? 1.0 : sum / 12.0;
}

vec3 ground(vec3 origin, vec3 ray)
{
    vec3 point = origin - ray * origin.y / min(ray.y, -1e-4);
    vec3 albedo = texture2D(tiles, mat2(0.8, 0.6, -0.6, 0.8) * point.xz * 0.4).rgb;
    vec3 lit = albedo * (vec3(0.10, 0.14, 0.24) + vec3(0.75, 0.6, 0.45) * sunlight(point, 0.004));
    return mix(sky(vec3(ray.x, 0, ray.z)), lit, exp(-pow(distance(point, origin) / 42.0, 1.6)));
}

vec3 to_display(vec3 light)
{
    return pow(1.0 - exp(-1.5 * light), vec3(0.62));
}
)";

inline constexpr const char* kMeshFragment = R"(
uniform vec4 paint; // colour, and how metallic it is
void main()
{
    vec3 n = normalize(facing);
    vec3 view = normalize(world - eye);
    vec3 ray = reflect(view, n);
    float lit = sunlight(world + n * 0.04, 0.002);
    vec3 around = mix(ground(world, ray), sky(ray) * (0.45 + 0.55 * lit), smoothstep(-0.02, 0.0, ray.y));
    vec3 fresnel = mix(mix(vec3(0.05), paint.rgb, paint.a), vec3(1), pow(max(1.0 + dot(view, n), 0.0), 5.0));
    vec3 diffuse = paint.rgb * (vec3(0.16, 0.2, 0.3) * (1.0 + 0.6 * n.y) + 1.2 * lit * max(dot(n, sun), 0.0));
    gl_FragColor = vec4(to_display(diffuse * (1.0 - 0.8 * paint.a) + around * fresnel), 1);
}
)";

inline constexpr const char* kBackdropFragment = R"(
void main()
{
    vec3 ray = normalize(facing);
    vec3 below = ground(eye, ray);
    gl_FragColor = vec4(to_display(ray.y < 0.0 ? below : sky(ray)), 1);
}
)";

inline constexpr const char* kDepthFragment = "void main() {}";

inline constexpr const char* kShrinkFragment = R"(
uniform sampler2D picture;
void main()
{
    gl_FragColor = texture2D(picture, world.xy * 0.5 + 0.5) * (1.0 - 0.1 * dot(world.xy, world.xy));
}
)";

} // namespace mygpu::demo

// SPDX-License-Identifier: MIT
// How the report begins. It has no script, and its policy lets it load nothing.
#pragma once

#include "mygpu/tools/html.h"

namespace mygpu::tools {

/// Takes the capture's name twice.
inline constexpr Html::Markup kReportHead = R"(<!DOCTYPE html>
<html lang=en><meta charset=utf-8><meta name=viewport content="width=device-width">
<meta http-equiv=Content-Security-Policy content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>{}: mygpu report</title>
<style>
:root { color-scheme: light dark; --line: #8884; --tint: #8881; --dim: #666; --accent: #e07a1f }
@media (prefers-color-scheme: dark) { :root { --dim: #aaa } }
body { font: 15px/1.45 system-ui, sans-serif; max-width: 1400px; margin: 0 auto; padding: 0 1.5em 3em }
h1, h3, h4, .label { overflow-wrap: anywhere }
h2 { border-bottom: 2px solid var(--line); margin-top: 1.8em }
h4 { margin: 0 0 .3em }
nav a { margin-right: 1em }
figure { display: inline-block; vertical-align: top; margin: 0 1em 1em 0; width: min-content }
img { display: block; width: 320px; max-width: 80vw; max-height: 440px; object-fit: contain;
      background: var(--tint); border: 1px solid var(--line); image-rendering: pixelated }
figcaption, i, small { color: var(--dim); font-style: normal; font-size: 13px; font-weight: normal }
.scale { display: flex; gap: .5em; align-items: center; white-space: nowrap; margin-top: .3em }
.scale span { flex: 1; height: 10px; border: 1px solid var(--line);
              background: linear-gradient(90deg, #000, #6e1e82, #f57d14, #ffffe6) no-repeat }
.draw { display: flex; flex-wrap: wrap; border-top: 1px solid var(--line); padding-top: .8em }
.draw img { width: 220px; max-height: 220px }
.draw > div { flex: 1 20em; min-width: 0; margin-bottom: .8em }
.draw p { margin: 0 0 .4em }
.label { background: #e07a1f28; border-radius: 4px; padding: 0 .4em; font-weight: normal; unicode-bidi: isolate }
.use { display: inline-block; margin-right: 1em }
.packets, pre { font: 13px/1.6 ui-monospace, monospace; overflow-x: auto }
pre { background: var(--tint); padding: .6em 1em; max-height: 32em }
.packets details:not([open]) { display: inline-block; margin-right: 1.2em }
.packets details[open] { background: var(--tint); margin: .3em 0 }
summary { cursor: pointer }
ul { list-style: none; margin: 0; padding-left: 1.6em }
.table { overflow-x: auto }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { text-align: right; padding: .15em .8em; border-bottom: 1px solid var(--line) }
.text { text-align: left }
svg { width: 300px; background: var(--line); fill: var(--accent); display: block }
.timeline svg { width: 100%; background: var(--tint) }
.timeline span { border-left: 1em solid; padding: 0 1em 0 .3em }
.timeline rect { fill: currentColor }
.commands { color: #888 } .geometry { color: #3b82c4 } .tiles { color: #e07a1f } .shading { color: #d33 }
.compute { color: #3a9d5d } .transfer { color: #8e5bb5 } .loop { color: #b59b00 }
.problem { border-left: 4px solid #d33; padding-left: .7em }
</style>
<h1>{}</h1>
<nav><a href="#passes">Passes</a><a href="#textures">Textures</a><a href="#shaders">Shaders</a></nav>
)";

} // namespace mygpu::tools

// SPDX-License-Identifier: MIT
// Keeps machine code in Mesa's disk cache, beside the frontend's NIR.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "compiler/mygpu/compile.h"

struct disk_cache;

namespace mygpu::driver {

/// A cache that only this build of the driver reads. Null if caching is off or impossible.
std::shared_ptr<disk_cache> open_shader_cache();

/// Like compiler::compile. `cache` may be null.
std::optional<compiler::Binary> compile_with_cache(disk_cache* cache, nir_shader* nir, std::string& error);

} // namespace mygpu::driver

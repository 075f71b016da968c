// SPDX-License-Identifier: MIT
// The decoders of Mesa's GL frontend, which meson.build compiles a second time for the device.
#pragma once

// These headers are C, which lets enumerations be mixed.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wdeprecated-enum-enum-conversion"
#include "mesa/main/texcompress_astc.h"
extern "C" {
#include "mesa/main/texcompress_etc.h"
}
#pragma GCC diagnostic pop

// SPDX-License-Identifier: MIT
// The GL calls of the steps that move texels without a shader of the program's.
#pragma once

#include "tests/compare/gl/objects.h"

namespace mygpu::compare {

void upload(const Objects& objects, const Step& step);
/// Returns the client memory, if that is where it goes. Depth is rounded to the nearest 255th.
std::vector<uint8_t> download(const Objects& objects, const Step& step);
void fill(const Objects& objects, const Step& step);
void copy(const Objects& objects, const Step& step);
void blit(const Objects& objects, const Step& step);
void invalidate(const Objects& objects, const Step& step);

void set_enabled(GLenum capability, bool enabled);
void set_scissor(const Step& step);
/// An offset into a bound buffer, as GL takes it.
void* as_pointer(int offset_B);

} // namespace mygpu::compare

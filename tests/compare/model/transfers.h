// SPDX-License-Identifier: MIT
// The model of the steps that move texels without a shader of the program's.
#pragma once

#include "tests/compare/model/memory.h"

namespace mygpu::compare {

/// What client memory holds before a download, and must still hold between its rows.
inline constexpr uint8_t kUntouched = 0xa5;

/// The client memory of an upload.
std::vector<Cell> uploaded_cells(const Inventory& inventory, const Step& step);

void upload(Memory& memory, const Step& step);
/// Returns the client memory, if that is where it goes.
std::vector<Cell> download(Memory& memory, const Step& step);
void fill(Memory& memory, const Step& step);
void copy(Memory& memory, const Step& step);
void blit(Memory& memory, const Step& step, Truth happens);
void generate_mipmap(Memory& memory, const Step& step);

} // namespace mygpu::compare

// SPDX-License-Identifier: MIT
// Draws the tiles of one round. It holds all that it needs, so the command processor can go on to other
// passes.
#pragma once

#include <memory>
#include <vector>

#include "mygpu/device/pass/bin_store.h"
#include "mygpu/device/pass/shares.h"
#include "mygpu/device/pass/tile_renderer.h"
#include "mygpu/device/tasks/scoreboard.h"

namespace mygpu::device::pass {

class TileTask final : public Operation {
public:
    /// What has gone into the bins, to tell whether the round is worth waking a core for.
    struct Load {
        bool much_geometry = false;
        uint64_t shader_cost = 0; ///< the highest, as in shader::Usage
    };

    TileTask(const TileWork& work, const Load& load);

    bool run_part(Core& core, uint32_t seat) override;

    /// The owners of what the work refers to.
    std::shared_ptr<const Attachments> attachments;
    std::shared_ptr<const BinStore> store;

private:
    /// Returns how many tiles the round must visit. Unless that is all of them, it lists them in
    /// `busy_tiles_`.
    uint32_t find_busy_tiles();
    void draw(Core& core, uint32_t index);

    TileWork work_;
    const raster::Kernels& kernels_;
    std::vector<uint32_t> busy_tiles_; ///< numbered row by row, and then layer by layer
    Shares shares_;
};

} // namespace mygpu::device::pass

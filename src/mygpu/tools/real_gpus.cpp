// SPDX-License-Identifier: MIT
// A device that only shows pictures has no render node, so all but a few of those that have one can draw.
#include "mygpu/tools/real_gpus.h"

#include <filesystem>
#include <fstream>

namespace mygpu::tools {
namespace {

namespace fs = std::filesystem;

/// Nothing if the folder is missing.
fs::directory_iterator entries(const fs::path& folder)
{
    std::error_code ignored;
    return {folder, ignored};
}

/// The first of a virtio GPU's features is that the host draws for it.
bool has_virgl(const fs::path& device)
{
    bool found = std::ifstream(device / "features").get() == '1';
    for (const fs::path& child : entries(device))
        found |= child.filename().string().starts_with("virtio") && has_virgl(child);
    return found;
}

bool can_draw(const std::string& driver, const fs::path& device)
{
    if (driver.starts_with("virtio"))
        return has_virgl(device);
    return !std::set<std::string>{"", "faux_driver", "mygpu", "vgem", "vkms"}.contains(driver);
}

} // namespace

std::set<std::string> real_gpus(const std::string& root)
{
    std::set<std::string> drivers;
    std::error_code ignored;
    for (const fs::path& node : entries(root + "/sys/class/drm")) {
        const std::string driver = fs::read_symlink(node / "device/driver", ignored).filename();
        if (node.filename().string().starts_with("renderD") && can_draw(driver, node / "device"))
            drivers.insert(driver);
    }
    // NVIDIA's own driver and that of Windows's Linux subsystem need no render node.
    for (const auto& [file, driver] : {std::pair{"/dev/nvidiactl", "nvidia"}, {"/dev/dxg", "dxgkrnl"}}) {
        if (fs::exists(root + file, ignored))
            drivers.insert(driver);
    }
    return drivers;
}

} // namespace mygpu::tools

// SPDX-License-Identifier: MIT
// The machines on which `mygpu enable` warns, as their /sys and /dev show them.
#include "mygpu/tools/real_gpus.h"

#include <gmock/gmock.h>

#include <filesystem>
#include <fstream>

namespace mygpu::tools {
namespace {

namespace fs = std::filesystem;
using testing::ElementsAre;
using testing::IsEmpty;

class RealGpus : public testing::Test {
protected:
    RealGpus() { EXPECT_NE(mkdtemp(root.data()), nullptr); }
    ~RealGpus() override { fs::remove_all(root); }

    fs::path add_node(const std::string& node, const std::string& driver)
    {
        fs::path device = root + "/sys/class/drm/" + node + "/device";
        fs::create_directories(device);
        fs::create_symlink("../../bus/pci/drivers/" + driver, device / "driver");
        return device;
    }

    std::string root = testing::TempDir() + "machine-XXXXXX";
};

TEST_F(RealGpus, DisplaysAndSoftwareNodesAreNone)
{
    EXPECT_THAT(real_gpus(root), IsEmpty());
    add_node("card0", "bochs-drm");
    add_node("renderD128", "mygpu");
    add_node("renderD129", "vgem");
    EXPECT_THAT(real_gpus(root), IsEmpty());
}

TEST_F(RealGpus, EachDriverIsNamedOnce)
{
    add_node("renderD128", "amdgpu");
    add_node("renderD129", "amdgpu");
    fs::create_directory(root + "/dev");
    std::ofstream(root + "/dev/nvidiactl") << "";
    EXPECT_THAT(real_gpus(root), ElementsAre("amdgpu", "nvidia"));
}

TEST_F(RealGpus, AVirtioGpuCountsIfTheHostDrawsForIt)
{
    const fs::path virtio = add_node("renderD128", "virtio-pci") / "virtio0";
    fs::create_directory(virtio);
    std::ofstream(virtio / "features") << "0100\n";
    EXPECT_THAT(real_gpus(root), IsEmpty());
    std::ofstream(virtio / "features") << "1100\n";
    EXPECT_THAT(real_gpus(root), ElementsAre("virtio-pci"));
}

} // namespace
} // namespace mygpu::tools

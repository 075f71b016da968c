// SPDX-License-Identifier: MIT
// The transports that tests run on: the embedded one, and the kernel's where its module is loaded.
#pragma once

#include <gtest/gtest.h>

#include "gallium/winsys/mygpu/winsys.h"
#include "mygpu/transport/transport.h"

namespace mygpu::winsys {

using transport::Transport;

inline int render_node()
{
    static const int fd = Transport::find_render_node();
    return fd;
}

inline std::vector<std::string> transport_names()
{
    if (render_node() < 0)
        return {"embedded"};
    return {"embedded", "DRM"};
}

class TransportTest : public testing::TestWithParam<std::string> {
protected:
    static bool embedded() { return GetParam() == "embedded"; }
    static std::shared_ptr<Transport> open_transport()
    {
        return embedded() ? Transport::open_embedded() : Transport::open_drm(render_node());
    }
    static std::unique_ptr<Winsys> open_winsys()
    {
        return embedded() ? Winsys::open_embedded() : Winsys::open_drm(render_node());
    }
};

#define INSTANTIATE_FOR_TRANSPORTS(Suite)                                                                    \
    INSTANTIATE_TEST_SUITE_P(On, Suite, testing::ValuesIn(transport_names()),                                \
                             [](const auto& test) { return test.param; })

} // namespace mygpu::winsys

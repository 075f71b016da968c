// SPDX-License-Identifier: MIT
// fork() on the render node, whose buffers a child would otherwise share. It runs under `./dev vm`.
#include <sys/wait.h>
#include <unistd.h>

#include "tests/render/fixture.h"

namespace mygpu::harness {
namespace {

/// In ES, as the other tests that fork are: in a child, libglvnd takes ES to be bound, and does not tell
/// Mesa.
class Fork : public RenderTest {
protected:
    Fork() : RenderTest({Profile::Es, 3, 0}) {}
};

TEST_F(Fork, AChildRendersInANewContextAndLeavesItsParentsUnharmed)
{
    // The child inherits this draw unsubmitted, and adds to its stream.
    use_color(kBlue);
    draw_rectangle();
    const pid_t child = fork();
    if (child == 0) {
        alarm(600);
        glClear(GL_COLOR_BUFFER_BIT);
        glFinish();
        const Context context(api_);
        const Target target(64, 64);
        use_color(kGreen);
        draw_rectangle();
        const bool green = matches(target.read(), [](int, int) { return kGreen; });
        _exit(green && renderer().starts_with("mygpu (DRM") ? 0 : 1);
    }
    int status = -1;
    waitpid(child, &status, 0);
    EXPECT_EQ(status, 0);
    EXPECT_TRUE(shows(kBlue));
}

} // namespace
} // namespace mygpu::harness

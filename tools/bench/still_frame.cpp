// SPDX-License-Identifier: MIT
// Preloaded into glmark2 to take the same picture on any driver. The program's clock advances by a fixed
// step each frame; after a few frames the pixels go to the file named by STILL_FRAME and the program ends.
#include <GL/gl.h>
#include <dlfcn.h>
#include <sys/auxv.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <vector>

namespace {

constexpr long kFrames = 4;
constexpr long kFrameTimeNs = 150'000'000;
long frame = 0;

bool is_in_program(void* address)
{
    Dl_info caller = {};
    Dl_info program = {};
    return dladdr(address, &caller) && dladdr(reinterpret_cast<void*>(getauxval(AT_ENTRY)), &program) &&
           caller.dli_fbase == program.dli_fbase;
}

bool save_viewport(const char* path)
{
    GLint viewport[4] = {};
    glGetIntegerv(GL_VIEWPORT, viewport);
    std::vector<char> pixels(size_t(viewport[2]) * viewport[3] * 4);
    glReadPixels(0, 0, viewport[2], viewport[3], GL_RGBA, GL_UNSIGNED_BYTE, pixels.data());
    FILE* file = path ? std::fopen(path, "wb") : nullptr;
    return file && std::fwrite(pixels.data(), pixels.size(), 1, file) == 1 && std::fclose(file) == 0;
}

} // namespace

// The drivers, which wait on deadlines, keep the true time.
extern "C" int clock_gettime(clockid_t clock, timespec* time)
{
    if (!is_in_program(__builtin_return_address(0)))
        return int(syscall(SYS_clock_gettime, clock, time));
    *time = {.tv_sec = 1000, .tv_nsec = frame * kFrameTimeNs};
    return 0;
}

// glmark2 looks for X events once a frame.
extern "C" int XPending(void*)
{
    if (is_in_program(__builtin_return_address(0)) && ++frame == kFrames)
        _exit(save_viewport(std::getenv("STILL_FRAME")) ? 0 : 1);
    return 0;
}

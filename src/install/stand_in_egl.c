// SPDX-License-Identifier: MIT
// Choosing mygpu puts this library before the distribution's of the same name. glvnd loads every EGL vendor
// on its list, so the distribution's would bring its drivers and LLVM into each program, and they would
// meet our libgbm, which does not match them.

#include <dlfcn.h>
#include <glvnd/libeglabi.h>
#include <stddef.h>

static const char kOurs[] = "libEGL_mygpu.so.0";
static void* ours = NULL;

// Declines if mygpu is a vendor already. A program that lists only the distribution's vendor gets mygpu.
EGLBoolean __egl_Main(uint32_t version, const __EGLapiExports* exports, __EGLvendorInfo* vendor,
                      __EGLapiImports* imports)
{
    ours = dlopen(kOurs, RTLD_LAZY | RTLD_NOLOAD);
    if (ours != NULL)
        return EGL_FALSE;
    ours = dlopen(kOurs, RTLD_LAZY);
    const __PFNEGLMAINPROC start = ours != NULL ? (__PFNEGLMAINPROC)dlsym(ours, "__egl_Main") : NULL;
    return start != NULL && start(version, exports, vendor, imports);
}

__attribute__((destructor)) static void unload(void)
{
    if (ours != NULL)
        dlclose(ours);
}

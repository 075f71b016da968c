// SPDX-License-Identifier: MIT
// Draws one green pixel, through OSMesa if USE_OSMESA is defined and otherwise through EGL, and fails if it is
// not green. Prints the renderer, and then the files that the process has mapped.
#include <stdint.h>
#include <stdio.h>

#ifdef USE_OSMESA
#include <GL/osmesa.h>

static uint32_t buffer;

static int start(void)
{
    return OSMesaMakeCurrent(OSMesaCreateContext(OSMESA_RGBA, NULL), &buffer, GL_UNSIGNED_BYTE, 1, 1);
}

static uint32_t pixel(void)
{
    glFinish();
    return buffer;
}
#else
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/gl.h>

static int start(void)
{
    EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL);
    const EGLint wanted[] = {EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT, EGL_NONE};
    const EGLint size[] = {EGL_WIDTH, 1, EGL_HEIGHT, 1, EGL_NONE};
    EGLConfig config = NULL;
    EGLint count = 0;
    if (!eglInitialize(display, NULL, NULL) || !eglBindAPI(EGL_OPENGL_API) ||
        !eglChooseConfig(display, wanted, &config, 1, &count))
        return 0;
    EGLSurface surface = eglCreatePbufferSurface(display, config, size);
    return eglMakeCurrent(display, surface, surface, eglCreateContext(display, config, NULL, NULL));
}

static uint32_t pixel(void)
{
    uint32_t value = 0;
    glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, &value);
    return value;
}
#endif

int main(void)
{
    if (!start())
        return 2;
    glColor3f(0, 1, 0);
    glRectf(-1, -1, 1, 1);
    printf("%s\n", glGetString(GL_RENDERER));
    FILE* maps = fopen("/proc/self/maps", "r");
    for (int letter = 0; (letter = getc(maps)) != EOF;)
        putchar(letter);
    return pixel() != 0xff00ff00;
}

// SPDX-License-Identifier: MIT
// The two entry points through which Mesa's loaders create a screen.
#pragma once

#ifdef __cplusplus
extern "C" {
#endif

struct pipe_screen;
struct pipe_screen_config;
struct sw_winsys;

// A screen on the in-process device that presents through `winsys`. `config` may be null.
struct pipe_screen* mygpu_create_embedded_screen(struct sw_winsys* winsys,
                                                 const struct pipe_screen_config* config);

// A screen on the kernel driver. `fd` is one of its nodes, or a display that has no GPU. The caller keeps it.
struct pipe_screen* mygpu_create_drm_screen(int fd, const struct pipe_screen_config* config);

#ifdef __cplusplus
}
#endif

// SPDX-License-Identifier: MIT
// Choosing mygpu puts this library before the distribution's of the same name. glvnd looks for a vendor's
// entry point in the libraries that it needs too, so all that this one does is to need ours.

#include <stdlib.h>

extern void __glx_Main(void);

void (*const mygpu_glx_entry_point)(void) = __glx_Main;

// Distributions want every library to need the C library, and the linker names it only if it is used.
void (*const mygpu_c_library_use)(void) = abort;

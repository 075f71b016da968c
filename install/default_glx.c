// SPDX-License-Identifier: MIT
// `mygpu enable` puts this library before the distribution's of the same name. glvnd looks for a vendor's
// entry point in the libraries that it needs too, so all that this one does is to need ours.

extern void __glx_Main(void);

void (*const mygpu_glx_entry_point)(void) = __glx_Main;

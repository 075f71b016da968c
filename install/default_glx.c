// SPDX-License-Identifier: MIT
// `mygpu enable` puts this library before the distribution's of the same name. It has no code: glvnd finds
// its entry point in the one library that it needs.

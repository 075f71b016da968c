# SPDX-License-Identifier: MIT
"""The benchmark: mygpu and llvmpipe in turn, on glmark2 and on scenes of our own."""

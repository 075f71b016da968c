# SPDX-License-Identifier: MIT
"""./dev apps: real programs, unmodified, on mygpu and on llvmpipe."""

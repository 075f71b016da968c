# SPDX-License-Identifier: MIT
"""./dev test-packages: the files in dist/, in minimal Debian 12 and 13 systems."""

# SPDX-License-Identifier: MIT
"""The library under all the Python tools: it fetches, builds and starts things, and imports none of them."""

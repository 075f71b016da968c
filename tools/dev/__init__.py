# SPDX-License-Identifier: MIT
"""The commands of ./dev."""

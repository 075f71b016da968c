# SPDX-License-Identifier: MIT
"""Tests of ./dev's own scripts."""

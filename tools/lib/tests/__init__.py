# SPDX-License-Identifier: MIT
"""Tests of the library."""

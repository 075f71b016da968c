# SPDX-License-Identifier: MIT
"""Tests of the benchmark's arithmetic."""

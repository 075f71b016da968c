# SPDX-License-Identifier: MIT
"""Tests that run unmodified programs on the driver."""

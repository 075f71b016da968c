# SPDX-License-Identifier: MIT
"""Tests of the suite runner."""

# SPDX-License-Identifier: MIT
"""Tests of the commands of ./dev."""

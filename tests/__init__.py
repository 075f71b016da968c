# SPDX-License-Identifier: MIT
"""Tests of the whole stack."""

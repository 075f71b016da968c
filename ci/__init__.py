# SPDX-License-Identifier: MIT
"""Conformance suites: their runner and their expected results."""

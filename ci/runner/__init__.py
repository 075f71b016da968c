# SPDX-License-Identifier: MIT
"""Runs a conformance suite in parallel and judges its results."""

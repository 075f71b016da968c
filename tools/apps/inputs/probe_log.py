# SPDX-License-Identifier: MIT
"""Writes the probe's log for a program that the probe cannot follow, as it uses OSMesa or swaps no buffers."""

import os
import time


def write(kind: str, detail: str) -> None:
    with open(os.environ["PROBE_LOG"], "a") as log:
        log.write(f"{kind} {time.monotonic_ns()} {time.process_time_ns()} {detail}\n")

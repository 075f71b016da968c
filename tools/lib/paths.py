# SPDX-License-Identifier: MIT
"""Where things are: the checkout, and the cache that holds everything built or fetched."""

import hashlib
import os
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[2]
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache").absolute() / "mygpu"

DOWNLOADS = CACHE / "downloads"
TOOLS = CACHE / "tools"

# This checkout's own corner of the cache.
WORKSPACE = CACHE / "checkouts" / "{}-{}".format(
    CHECKOUT.name, hashlib.sha256(bytes(CHECKOUT)).hexdigest()[:8])

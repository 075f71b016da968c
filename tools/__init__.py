# SPDX-License-Identifier: MIT
"""The means of developing mygpu."""

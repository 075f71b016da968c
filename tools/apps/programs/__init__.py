# SPDX-License-Identifier: MIT
"""The programs, and how each is driven. What they are given to draw is in tools/apps/inputs/."""

from tools.apps.programs import browser, desktop, games, modelling, research, video

APPS = (*browser.APPS, *modelling.APPS, *games.APPS, *desktop.APPS, *video.APPS, *research.APPS)

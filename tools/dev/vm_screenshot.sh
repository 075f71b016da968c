#!/bin/sh
# SPDX-License-Identifier: MIT
# The `screenshot` command of ./dev vm --display's guest. vm_screen.py answers it.
set -eu
case $#:${1-} in
1:*.png | 1:*.ppm) kind=${1##*.} ;;
*)
    echo "usage: screenshot FILE.png or FILE.ppm" >&2
    exit 2
    ;;
esac

exec 3>/run/screenshot.lock
flock 3
echo "$kind" >/run/host/request
while [ -e /run/host/request ]; do
    sleep 0.1
done
cat "/run/host/requested.$kind" >"$1"

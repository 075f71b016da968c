#!/bin/sh
# SPDX-License-Identifier: MIT
# Photographs kmscube once it has reported on its first frames. Usage: cube.sh PICTURE...
set -eu
: >/run/cube.log
stdbuf -oL kmscube </dev/tty1 >>/run/cube.log &
cube=$!
trap 'cat /run/cube.log; kill -9 $cube; wait $cube || true' EXIT

until grep -q Rendered /run/cube.log; do
    kill -0 $cube
    sleep 1
done
kill -STOP $cube
for picture; do
    screenshot "$picture"
done

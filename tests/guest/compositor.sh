#!/bin/sh
# SPDX-License-Identifier: MIT
# Weston's GL renderer composites a GL client. Leaves screenshot.png and both programs' logs in the current folder.

cat >weston.ini <<END
[shell]
panel-position=none
background-color=0xff000000
startup-animation=none
[input-method]
path=
END
export WAYLAND_DISPLAY=wayland-test
timeout 600 weston --backend=headless-backend.so --use-gl --width=256 --height=256 --config="$PWD/weston.ini" \
    --debug --idle-time=0 --socket=$WAYLAND_DISPLAY >weston.log 2>&1 &
weston=$!
trap 'kill $weston' EXIT

until [ -S "$XDG_RUNTIME_DIR/$WAYLAND_DISPLAY" ]; do
    kill -0 $weston || exit 1
    sleep 1
done
: >client.log
WAYLAND_DEBUG=client weston-simple-dmabuf-egl >>client.log 2>&1 &
client=$!
# The client draws its second frame once its first has been shown.
until [ "$(grep -cs 'wl_surface.*attach' client.log)" -ge 2 ]; do
    kill -0 $client || exit 1
    sleep 1
done
weston-screenshooter && mv wayland-screenshot*.png screenshot.png

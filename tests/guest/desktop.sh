#!/bin/sh
# SPDX-License-Identifier: MIT
# Starts one desktop and a GL client in it, and photographs them as NAME.png and NAME.ppm. Usage: desktop.sh DESKTOP NAME
set -eu
name=$2
home=$(mktemp -d /run/home.XXXXXX)
export HOME="$home" XDG_RUNTIME_DIR="$home"
client_size=320x240
started=
stop_all() {
    for process in $started; do
        kill "$process" || true
        kill -CONT "$process" || true
        wait "$process" || true
    done 2>/dev/null
}
trap stop_all EXIT
trap 'exit 1' TERM

start() {
    "$@" </dev/tty1 &
    started="$! $started"
}

# Fails if anything that was started has ended.
wait_until() {
    until "$@"; do
        # shellcheck disable=SC2086 # it is a list
        kill -0 $started
        sleep 1
    done
}

has_settled() {
    mv "$name.ppm" "$home/earlier.ppm"
    sleep 3
    screenshot "$name.ppm"
    cmp -s "$name.ppm" "$home/earlier.ppm"
}

# Its frames are all one photograph. It reports on the first few, and is then stopped, to spare the CPU.
show_client() {
    # Under sway, Debian 12's Mesa does not fall back on llvmpipe by itself.
    case $name in *.llvmpipe) export LIBGL_ALWAYS_SOFTWARE=1 ;; esac
    start "$1" --size $client_size --benchmark effect2d:nframes=4 --benchmark effect2d:duration=900 >"$home/client.log"
    wait_until grep -q FPS "$home/client.log"
    kill -STOP $!
    sed -n 's/ *GL_RENDERER: */client: /p' "$home/client.log"
    screenshot "$name.ppm"
    wait_until has_settled
    screenshot "$name.png"
}

show_wayland_client() {
    export WAYLAND_DISPLAY="$1"
    wait_until test -S "$home/$1"
    show_client glmark2-wayland
}

case $1 in
kmscube)
    sh "$(dirname "$0")/cube.sh" "$name.ppm" "$name.png"
    ;;
weston)
    printf '[shell]\nclock-format=none\nstartup-animation=none\n[input-method]\npath=\n' >"$home/weston.ini"
    start weston --backend=drm-backend.so --config="$home/weston.ini" --idle-time=0 --socket=wayland-0
    # Weston puts a window at a random place, if there is any room.
    client_size=640x448
    show_wayland_client wayland-0
    ;;
sway)
    printf 'xwayland disable\noutput * background #204060 solid_color\nfor_window [title=".*"] floating enable\n' \
        >"$home/sway.conf"
    # It refuses to run as root.
    chown nobody "$home"
    start seatd -u nobody
    wait_until test -S /run/seatd.sock
    start env LIBSEAT_BACKEND=seatd WLR_RENDERER=gles2 WLR_RENDERER_ALLOW_SOFTWARE=1 \
        setpriv --reuid nobody --regid nogroup --groups render,video sway --verbose --config "$home/sway.conf"
    show_wayland_client wayland-1
    ;;
xorg)
    start Xorg :7 vt1 -keeptty -retro -noreset -logfile "$home/Xorg.log" -verbose 3 -displayfd 3 3>"$home/ready"
    wait_until test -s "$home/ready"
    export DISPLAY=:7
    show_client glmark2
    ;;
gnome)
    export DBUS_SESSION_BUS_ADDRESS="unix:path=$home/bus" GSETTINGS_BACKEND=memory NO_AT_BRIDGE=1 XDG_SESSION_TYPE=wayland
    # A bus that can start no service, since the shell would start dozens.
    sed '/servicedirs/d' /usr/share/dbus-1/session.conf >"$home/bus.conf"
    start dbus-daemon --config-file="$home/bus.conf" --address="$DBUS_SESSION_BUS_ADDRESS"
    wait_until test -S "$home/bus"
    start gnome-shell --wayland --display-server --no-x11 --wayland-display=wayland-0
    wait_until grep -q 'GNOME Shell started' "$name.log"
    property() {
        busctl --user --timeout=600 "$1" org.gnome.Shell "/org/gnome/Shell$2" "org.gnome.Shell$3" "$4" ${5+b "$5"}
    }
    property set-property "" "" OverviewActive false
    echo "animations: $(property get-property /Introspect .Introspect AnimationsEnabled)"
    show_wayland_client wayland-0
    ;;
esac

#!/bin/sh
# SPDX-License-Identifier: MIT
# Installs the daemon's unit and udev rule in ./dev vm's guest, and has the real systemd and udevd act on them.
# It takes the guest's own daemon away, so it must run last.
set -eu
# shellcheck source=tests/guest/system.sh
. "$(dirname "$0")/system.sh"
source=$(dirname "$0")/../../src/mygpu/daemon

is() { [ "$(inside systemctl show --value --property "$1" mygpud.service 2>/dev/null)" = "$2" ]; }
is_serving() { [ -n "$(daemon)" ]; }
renders() {
    eventually is_serving
    MYGPU_CAPTURE=/run/served.cap "$1" compute
    mygpu replay --check /run/served.cap
    mygpu info | grep 'renderer: *mygpu (DRM'
}

cp "/proc/$(daemon)/exe" /usr/sbin/mygpud
unload_driver

cp "$source/70-mygpu.rules" /lib/udev/rules.d/
cp "$source/mygpud.service" $units
SYSTEMD_UNIT_PATH=$units systemd-analyze verify --man=no $units/mygpud.service 2>&1 | tee /run/complaints
[ ! -s /run/complaints ]

start_systemd
is ActiveState inactive

echo "loading the module starts the daemon"
insmod /run/mygpu.ko
eventually is ActiveState active
inside udevadm settle
[ "$(stat -c '%U %a' /dev/mygpu-device)" = "root 600" ]
[ "$(stat -c '%G %a' /dev/dri/renderD128)" = "render 660" ]
renders "$1"

echo "a daemon that is killed comes back"
inside systemctl kill --signal=KILL mygpud.service
eventually is NRestarts 1
renders "$1"

echo "once it is stopped, the module unloads; loading it again starts it again"
inside systemctl stop mygpud.service
eventually rmmod mygpu 2>/dev/null
inside udevadm settle
insmod /run/mygpu.ko
eventually is ActiveState active

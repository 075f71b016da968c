#!/bin/sh
# SPDX-License-Identifier: MIT
# Installs the daemon's unit and udev rule in ./dev vm's guest, and has the real systemd and udevd act on them.
# It takes the guest's own daemon away, so it must run last.
set -eu
[ "${MYGPU_GUEST-}" = 1 ] || { echo "run this under ./dev vm" >&2; exit 2; }
PATH=$PATH:/usr/sbin:/sbin
source=$(dirname "$0")/../../src/mygpu/daemon

eventually() {
    for _ in $(seq 300); do
        "$@" && return
        sleep 0.5
    done
    echo "never true: $*" >&2
    return 1
}
daemon() { sed -n 's/^daemon \([1-9][0-9]*\).*/\1/p' /sys/kernel/debug/dri/128/mygpu; }
inside() { nsenter --target "$systemd" --pid --mount --root --wd "$@"; }
is() { [ "$(inside systemctl show --value --property "$1" mygpud.service 2>/dev/null)" = "$2" ]; }
is_serving() { [ -n "$(daemon)" ]; }
renders() {
    eventually is_serving
    MYGPU_CAPTURE=/run/served.cap "$1" compute
    mygpu replay --check /run/served.cap
    mygpu info | grep 'renderer: *mygpu (DRM'
}

touch /run/no-daemon
cp "/proc/$(daemon)/exe" /usr/sbin/mygpud
kill "$(daemon)"
eventually rmmod mygpu 2>/dev/null

# Only these units exist, so that nothing else of the host's system starts.
units=/run/test-units
mkdir $units
cp "$source/70-mygpu.rules" /lib/udev/rules.d/
cp "$source/mygpud.service" /lib/systemd/system/systemd-udevd.service /lib/systemd/system/systemd-journald.service \
    /lib/systemd/system/systemd-journald.socket $units
printf '[Unit]\nDefaultDependencies=no\nWants=systemd-journald.service systemd-udevd.service\n' >$units/sysinit.target
SYSTEMD_UNIT_PATH=$units systemd-analyze verify --man=no $units/mygpud.service 2>&1 | tee /run/complaints
[ ! -s /run/complaints ]

env -i SYSTEMD_UNIT_PATH=$units SYSTEMD_GENERATOR_PATH=/absent \
    unshare --pid --kill-child --mount-proc /lib/systemd/systemd --system --unit=sysinit.target &
starter=$!
trap '[ $? = 0 ] || inside journalctl --no-pager | tail -n 40; kill -9 $starter' EXIT
eventually grep -q . /proc/$starter/task/$starter/children
read -r systemd </proc/$starter/task/$starter/children || true
eventually inside udevadm control --ping 2>/dev/null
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

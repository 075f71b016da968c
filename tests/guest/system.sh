#!/bin/sh
# SPDX-License-Identifier: MIT
# For scripts that need the real systemd in ./dev vm's guest. They source this file.
[ "${MYGPU_GUEST-}" = 1 ] || { echo "run this under ./dev vm" >&2; exit 2; }
PATH=$PATH:/usr/sbin:/sbin

eventually() {
    for _ in $(seq 600); do
        "$@" && return
        sleep 0.5
    done
    echo "never true: $*" >&2
    return 1
}

daemon() { cat /sys/kernel/debug/dri/*/mygpu 2>/dev/null | sed -n 's/^daemon \([1-9][0-9]*\).*/\1/p' | head -n 1; }

# Takes away the guest's own daemon, for good, and the module.
unload_driver() {
    touch /run/no-daemon
    kill "$(daemon)"
    eventually rmmod mygpu 2>/dev/null
}

# Only the units in this folder exist, so that nothing else of the host's system starts.
units=/run/test-units
mkdir $units
for unit in systemd-udevd.service systemd-journald.service systemd-journald.socket; do
    cp /lib/systemd/system/$unit $units
done
printf '[Unit]\nDefaultDependencies=no\nWants=systemd-journald.service systemd-udevd.service\n' >$units/sysinit.target

# An emulated guest on a busy host is slow.
mkdir -p /run/systemd/system.conf.d
printf '[Manager]\nDefaultTimeoutStartSec=600\n' >/run/systemd/system.conf.d/slow.conf

# It is the first process of a namespace, in which `inside` runs a command.
start_systemd() {
    env -i SYSTEMD_UNIT_PATH=$units SYSTEMD_GENERATOR_PATH=/absent \
        unshare --pid --kill-child --mount-proc /lib/systemd/systemd --system --unit=sysinit.target &
    starter=$!
    trap '[ $? = 0 ] || inside journalctl --no-pager | tail -n 40; kill -9 $starter' EXIT
    eventually grep -q . /proc/$starter/task/$starter/children
    read -r systemd </proc/$starter/task/$starter/children || true
    eventually inside udevadm control --ping 2>/dev/null
}
inside() { nsenter --target "$systemd" --pid --mount --root --wd "$@"; }

#!/bin/sh
# SPDX-License-Identifier: MIT
# The guest's part of ./dev desktops. Usage: desktops.sh "DRIVER..." "DESKTOP..."
# It starts systemd and logind, and logs in once for each desktop on each driver. DRM must be the first driver.
set -eu
here=$(dirname "$0")
# shellcheck source=tests/guest/system.sh
. "$here/system.sh"

for unit in dbus.service dbus.socket systemd-logind.service user.slice; do
    cp /lib/systemd/system/$unit $units
done
# The system bus and sway do not run as root, and the driver is in the host's cache. Only the guest sees this change.
chmod go+x /run "$HOME"
start_systemd
inside udevadm trigger --action=add --subsystem-match=drm --subsystem-match=input
inside systemctl start dbus.service systemd-logind.service
inside udevadm settle

for driver in $1; do
    if [ "$driver" != DRM ] && [ -d /sys/module/mygpu ]; then
        unload_driver
    fi
    if [ "$driver" = llvmpipe ]; then
        unset LD_LIBRARY_PATH __EGL_VENDOR_LIBRARY_FILENAMES __GLX_VENDOR_LIBRARY_NAME GBM_BACKENDS_PATH DRIRC_CONFIGDIR
        # With AVX, GNOME Shell has crashed on Debian 12's llvmpipe under emulation.
        export GALLIUM_OVERRIDE_CPU_CAPS=sse4.1 LP_NATIVE_VECTOR_WIDTH=128
    fi
    export -p >/run/environment
    for desktop in $2; do
        echo "$desktop on $driver"
        # shellcheck disable=SC2016 # the login's shell expands them
        inside env XDG_SEAT=seat0 XDG_VTNR=1 runuser --login root --shell /bin/sh --command \
            '. /run/environment && cd "$1" && exec timeout 900 sh "$2" "$3" "$4"' \
            -- sh "$PWD" "$here/desktop.sh" "$desktop" "$desktop.$driver" </dev/tty1 >"$desktop.$driver.log" 2>&1 || true
    done
done

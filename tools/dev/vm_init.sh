#!/busybox sh
# SPDX-License-Identifier: MIT
# shellcheck shell=dash
# The first process of ./dev vm's guest. vm.py writes /settings and reads /results.

/busybox mkdir -p /bin /proc /sys /dev /lower /changes /host /results
/busybox --install -s /bin
export PATH=/bin
trap 'poweroff -f' EXIT
set -e
folder=/
# shellcheck source=/dev/null
. /settings

mount -t proc proc /proc
mount -t sysfs sys /sys
mount -t devtmpfs dev /dev
for module in /[0-9]*.ko; do
    insmod "$module"
done

share() { mount -t 9p -o "trans=virtio,version=9p2000.L,msize=512000,$3" "$1" "$2"; }
share results /results rw
share root /lower ro,cache=loose
mount -t tmpfs changes /changes
mkdir /changes/upper /changes/work
mount -t overlay -o lowerdir=/lower,upperdir=/changes/upper,workdir=/changes/work host /host
for name in proc sys dev; do
    mount -o bind /$name /host/$name
done
mkdir -p /dev/shm /dev/pts "/host$folder"
ln -s /proc/self/fd /dev/fd
mount -t tmpfs shm /host/dev/shm
mount -t devpts pts /host/dev/pts
mount -t tmpfs -o mode=700 run /host/run
mount -t debugfs debug /host/sys/kernel/debug
# Tests load vgem themselves, so that it adds no render node until then.
cp /[a-z]*.ko /host/run/
[ "$folder" = / ] || share folder "/host$folder" rw,cache=mmap
ifconfig lo up

input=/dev/null
if [ -e /screenshot ]; then
    mkdir /host/run/bin /host/run/host
    cp /screenshot /host/run/bin/
    mount -o bind /results /host/run/host
    # Programs that draw on the screen end at the first input, and to them /dev/null always has some.
    input=/dev/tty1
    printf '\033c' >$input
fi

exec 3>/dev/vport0p1 4>/dev/vport0p2
set +e
dmesg -c >/dev/null
if [ -e /mygpu.ko ]; then
    insmod /mygpu.ko
    chmod 666 /dev/dri/renderD*

    # As under systemd, a daemon that is killed comes back; unless the command wants to start its own.
    until [ -e /host/run/no-daemon ]; do
        run_daemon 2>&4 3>&- 4>&-
        sleep 0.2
    done &
    for _ in $(seq 600); do
        grep -qs '^daemon [1-9]' /host/sys/kernel/debug/dri/*/mygpu && break
        sleep 0.1
    done
fi

touch /results/running
run_command <$input >&3 2>&4 3>&- 4>&-
echo $? >/results/status
rm /results/running

# Every process in the guest must go before the module can.
kill -9 -1
{
    for _ in $(seq 100); do
        [ -d /sys/module/mygpu ] || break
        rmmod mygpu 2>/dev/null && break
        sleep 0.1
    done
    [ ! -d /sys/module/mygpu ] || echo "the module is still in use"
    # Warnings and worse, but for those about loading an unsigned module and about a slow host.
    dmesg -r | grep '^<[0-4]>' | grep -vE 'taint(s|ing) kernel|hrtimer|clocksource|RT throttling|hogged CPU'
} >/problems
cp /problems /results/problems
sync

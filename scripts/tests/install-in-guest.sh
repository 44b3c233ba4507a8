#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# The guest's half of boot-install.sh.
# shellcheck source=tools/lib/tap.sh
. /tap.sh

PATH=/usr/local/bin:/usr/bin:/bin

# The libraries are here as plain files, which dpkg does not know of.
# shellcheck disable=SC2317 # called through check
package() {
	dpkg --force-depends --force-bad-path --log=/dev/null "$@"
}

system_files() {
	find /etc /lib /run /usr /var -path /var/lib/dpkg -prune -o -path /var/tmp -prune -o -print | sort
	md5sum /usr/bin/ionice /usr/share/man/man1/* /usr/share/bash-completion/completions/*
	dpkg-divert --list
}

# reserves NAME PATH: plain `ionice` is that program, and cfq serves what it reserves
reserves() {
	hash -r
	is "$1: ionice is ours" "$(command -v ionice) $(ionice --version | cut -d, -f1)" \
		"$2 ionice from cfq-bw"
	run ionice -c bw --rate 3M sh -c 'dd if=/dev/disk of=/dev/null bs=64k count=16 iflag=direct &&
		ionice && cat /proc/cfq_reservations'
	contains "$1: ionice -c bw reserves" "$status $out" "0 bw: prio 4, rate 3 MiB/s"
	contains "$1: and cfq serves the reservation" "$out" " bytes=1048576 "

	iobwd --config /tmp/iobwd.conf 2>/tmp/iobwd.log &
	daemon=$!
	for _ in $(seq 100); do
		iobwd --status >/dev/null 2>&1 && break
		sleep 0.1
	done
	run su nobody -c "$2 --rate 1M $2"
	contains "$1: iobwd grants a user one" "$status $out $err" "0 bw: prio 4, rate 1 MiB/s"
	kill $daemon
	wait $daemon
}

make-disk disk || bail_out "no disk"
mkdir -p /var/lib/dpkg /etc/udev/rules.d /etc/systemd/system/multi-user.target.wants \
	/run/systemd/system
echo 'measure = no' >/tmp/iobwd.conf
# Stand-ins for systemd, which note what they are told. No unit was ever enabled.
# shellcheck disable=SC2016
for name in systemctl deb-systemd-invoke deb-systemd-helper; do
	printf '#!/bin/sh\necho "$*" >>/tmp/systemd\n[ "$1" != debian-installed ]\n' >/usr/bin/$name
	chmod +x /usr/bin/$name
done
package -i /util-linux.deb >/dev/null 2>&1 || bail_out "dpkg does not work here"
system_files >/tmp/before

check "the package installs beside util-linux" package -i /cfq-bw.deb
reserves package /usr/bin/ionice
contains "util-linux's ionice is kept" "$(ionice.util-linux --version)" "from util-linux"
is "no rule or unit is turned on" "$(find /etc/udev /etc/systemd /lib/udev /usr/lib/udev \
	! -type d 2>/dev/null)" ""
lacks "nor started" "$(cat /tmp/systemd)" start
check "both packages can be upgraded" package -i /cfq-bw.deb /util-linux.deb
contains "after which ionice is still ours" "$(ionice --version)" "from cfq-bw"

ln -s /usr/share/cfq-bw/70-cfq.rules /etc/udev/rules.d/
check "the rule is where the manual says" test -s /etc/udev/rules.d/70-cfq.rules
ln -s /lib/systemd/system/iobw-map@.service \
	/etc/systemd/system/multi-user.target.wants/iobw-map@disk.service
check "so is the map's unit" test -s /etc/systemd/system/*/iobw-map@disk.service
mkdir -p /var/lib/cfq-bw/maps
check "the package can be purged" package --purge cfq-bw
contains "which stops its services" "$(cat /tmp/systemd)" "stop iobwd.service iobw-map@*.service"
is "and leaves no trace" "$(system_files | diff /tmp/before -)" ""

mv /staged /usr/local
reserves "make install" /usr/local/bin/ionice
tap_done

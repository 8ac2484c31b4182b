#!/bin/sh
# Runs Python with the given arguments on a throwaway likeness of this machine, where spoor is
# installed for all users. Its network is loopback alone, its accounts and its changes to /etc,
# /home and /usr/local vanish with it, and so does every process that it starts. Needs root.
set -eu
cd "$(dirname "$0")/../../.."

if [ "${1:-}" != --inside ]; then
	[ "$(id -u)" = 0 ] || { echo "These checks make accounts and start daemons in namespaces of their own, and so need root." >&2; exit 1; }
	mkdir -p build/cluster
	exec unshare --mount --uts --ipc --pid --fork --kill-child --mount-proc installer/cluster/check/sandbox.sh --inside "$@"
fi
shift

# The environment is kept in the checkout, but seen at a path that all users can read.
mount -t tmpfs -o mode=755 tmpfs /srv
mkdir /srv/python
mount --no-canonicalize --bind build/cluster /srv/python
if ! cmp -s installer/cluster/check/requirements.txt /srv/python/installed.txt; then
	/usr/bin/python3 -m venv --upgrade-deps /srv/python >/dev/null # Debian's pip takes minutes to resolve these
	/srv/python/bin/pip install --quiet -r installer/cluster/check/requirements.txt
	cp installer/cluster/check/requirements.txt /srv/python/installed.txt
fi

# Copies come first: the checkout may lie under a folder that is about to be covered.
cp -a /etc /srv/etc
mkdir /srv/checkout
cp -R spoor installer/cluster /srv/checkout
SPOOR_DATA=${SPOOR_DATA:-../shared/data/upstream} ./spoor data /srv/spoor-data
cd /srv/checkout
mount --bind /srv/etc /etc
for folder in /home /usr/local /run /var/log; do mount -t tmpfs -o mode=755 tmpfs $folder; done
mount -t tmpfs tmpfs /tmp
hostname localhost

install -D spoor /usr/local/bin/spoor
/usr/local/bin/spoor install --prefix /usr/local

# glibc finds no IPv4 address for a name unless the machine has one besides 127.0.0.1.
exec env -i PATH=/srv/python/bin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin HOME=/tmp LANG=C.UTF-8 unshare --net \
	sh -c 'ip link set lo up && ip address add 127.0.0.2/8 dev lo && python "$@"' sh "$@"

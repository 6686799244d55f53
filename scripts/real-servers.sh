#!/usr/bin/env bash
# Holds the memory model against four real releases, both running and freshly loaded.
#
#   scripts/real-servers.sh RDBLENS [FOLDER]
#
# It installs them from conda-forge into FOLDER (default build-servers), unless they are there.
# Each listens only on a Unix socket.
set -euo pipefail

ROOT=$(cd "$(dirname "$0")/.." && pwd)
SERVERS=(redis-6.2 redis-7.4 redis-8.8 valkey-9.1)

if (($# < 1)); then
    echo "usage: $0 RDBLENS [FOLDER]" >&2
    exit 2
fi
rdblens=$(realpath "$1")
folder=$(realpath -m "${2:-$ROOT/build-servers}")

if ! command -v micromamba >/dev/null; then
    echo "skipped: micromamba is not on the PATH, so the real servers cannot be installed"
    exit 0
fi

# Prints the result for one server.
compare() {
    local family=${1%-*} bin=$folder/$1/bin release
    release=$("$bin/$family-server" --version | sed 's/.* v=\([0-9.]*\).*/\1/')
    echo "$family $release"
    # The script takes redis-cli from the PATH.
    PATH=$bin:$PATH PYTHONPATH=$ROOT python3 -B "$ROOT/tests/model/real_server.py" \
        "$rdblens" "$bin/$family-server" "$family-$release"
}

for server in "${SERVERS[@]}"; do
    program=${server%-*}-server
    if [[ ! -x $folder/$server/bin/$program ]]; then
        micromamba create --quiet --yes --prefix "$folder/$server" --override-channels \
            --channel conda-forge "$program=${server#*-}"
    fi
done

# Most of the time goes on waiting for the servers' timers, so all four run at once.
logs=$(mktemp -d)
trap 'rm -r "$logs"' EXIT
declare -A jobs
for server in "${SERVERS[@]}"; do
    compare "$server" >"$logs/$server" 2>&1 &
    jobs[$server]=$!
done
status=0
for server in "${SERVERS[@]}"; do
    wait "${jobs[$server]}" || status=1
    cat "$logs/$server"
done
exit "$status"

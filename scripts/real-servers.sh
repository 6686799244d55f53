#!/usr/bin/env bash
# Runs tests/real against four real releases.
#   ./dev real-servers [NAME...]     as in: ./dev real-servers model
#
# It installs them from conda-forge into $RDBLENS_SERVERS (default build-servers), unless they are
# there.
# shellcheck source=dev
source "$(dirname "$0")/../dev"
cd "$ROOT"

if ! command -v micromamba >/dev/null; then
    echo "skipped: micromamba is not on the PATH, so the real servers cannot be installed"
    exit 0
fi
build_command python3 redis-tools jq

export RDBLENS_SERVERS=${RDBLENS_SERVERS:-$ROOT/build-servers}
for server in redis-6.2 redis-7.4 redis-8.8 valkey-9.1; do
    program=${server%-*}-server
    if [[ ! -x $RDBLENS_SERVERS/$server/bin/$program ]]; then
        micromamba create --quiet --yes --prefix "$RDBLENS_SERVERS/$server" --override-channels \
            --channel conda-forge "$program=${server#*-}"
    fi
done

files=(tests/real/test_*.py)
(($# == 0)) || mapfile -t files < <(printf 'tests/real/test_%s.py\n' "$@")
export PYTHONPATH=$ROOT
printf '%s\n' "${files[@]}" | xargs -n 1 -P "${JOBS:-$(nproc)}" python3 -B -m unittest

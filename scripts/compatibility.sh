#!/usr/bin/env bash
# Builds each release from git, and has ../shared/compatibility hold this tree's command to it.
# shellcheck source=dev
source "$(dirname "$0")/../dev"
cd "$ROOT"

RELEASES=(dc3267c 2dd7d69) # 0.1 and 0.2
CHECK=../shared/compatibility

if [[ ! -x $CHECK ]]; then
    echo "compatibility: left out, as there is no $CHECK" >&2
    exit
fi
build_command python3 git
for release in "${RELEASES[@]}"; do
    if ! git cat-file -e "$release^{commit}" 2>/dev/null; then
        echo "compatibility: $release is left out, as this clone lacks that commit" >&2
        continue
    fi
    tree=build-released/$release
    if [[ ! -e $tree/build/build.ninja ]]; then
        mkdir -p "$tree"
        git archive "$release" | tar -xC "$tree"
        meson setup "$tree/build" "$tree" -Dtests=disabled -Doptimization=0 </dev/null >&2
    fi
    build "$tree/build" src/rdblens
    $CHECK "$ROOT/$tree/build/src/rdblens" "$ROOT/build/src/rdblens"
done

#!/usr/bin/env bash
# Builds the last release from git, and has ../shared/compatibility hold this tree's command to it.
# shellcheck source=dev
source "$(dirname "$0")/../dev"
cd "$ROOT"

RELEASE=dc3267c
CHECK=../shared/compatibility
TREE=build-released

if [[ ! -x $CHECK ]]; then
    echo "compatibility: left out, as there is no $CHECK" >&2
    exit
fi
need git
if ! git cat-file -e "$RELEASE^{commit}" 2>/dev/null; then
    echo "compatibility: left out, as this clone lacks the release's commit, $RELEASE" >&2
    exit
fi

build_command python3
mkdir -p $TREE
git archive $RELEASE | tar -xC $TREE
if [[ ! -e $TREE/build/build.ninja ]]; then
    meson setup $TREE/build $TREE -Dtests=disabled -Doptimization=1 </dev/null >&2
fi
build $TREE/build src/rdblens
$CHECK "$ROOT/$TREE/build/src/rdblens" "$ROOT/build/src/rdblens"

#!/usr/bin/env bash
# Runs the end-to-end tests with the command replaced by `exit 0`, and fails if any passes: such a
# test would pass for a broken command too. A test that does not run the command belongs in another
# suite.
#   ./dev stand-in [FILTER]     as in: ./dev stand-in 'diff/*'
# shellcheck source=dev
source "$(dirname "$0")/../dev"
cd "$ROOT"

need_test_tools
configure build
build build tests/test-e2e

# tests/support/shell.c puts this folder first on the PATH.
STAND_INS=$(mktemp -d)
export STAND_INS
trap 'rm -rf "$STAND_INS"' EXIT
for program in rdblens fail-each; do
    printf '#!/bin/sh\nexit 0\n' >"$STAND_INS/$program"
    chmod +x "$STAND_INS/$program"
done

results=$STAND_INS/results.tap
timeout 600 build/tests/test-e2e --filter "${1:-*}" --quiet --tap="$results" >/dev/null 2>&1 || true
if ! failed=$(grep -ac '^not ok' "$results"); then
    echo "stand-in: no test failed, or the tests did not finish" >&2
    exit 1
fi
if grep -a '^ok' "$results" | grep -av '# SKIP'; then
    echo "stand-in: the tests above pass against a command that does nothing" >&2
    exit 1
fi
echo "stand-in: all $failed end-to-end tests fail against it, as they should"

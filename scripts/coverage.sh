#!/usr/bin/env bash
# Runs the tests, and shows which lines of src/ they reach.
# shellcheck source=dev
source "$(dirname "$0")/../dev"
cd "$ROOT"

FOLDER=build-coverage

need_test_tools
need gcovr
# A scan has several threads, whose plain counters would lose counts.
CC=gcc configure $FOLDER -Dtests=enabled -Dbuildtype=debug -Db_coverage=true \
    -Dc_args=-fprofile-update=atomic
build $FOLDER
find $FOLDER -name '*.gcda' -delete
status=0
run_built_tests $FOLDER "$@" || status=$?

mkdir -p $FOLDER/lines
gcovr --root . --filter src/ --txt --print-summary --html-details $FOLDER/lines/index.html $FOLDER/src
echo "line by line: $FOLDER/lines/index.html"
exit "$status"

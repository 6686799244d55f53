#!/usr/bin/env bash
# Prints a page of the manual with the real output under each "$" line of its console
# blocks. Run it from the project's root, with rdblens on the PATH:
#   scripts/page-samples.sh docs/explain.md > new.md && mv new.md docs/explain.md
set -euo pipefail

in_sample=false
while IFS= read -r line; do
    if [[ $line == '```'* ]]; then
        [[ $line == '```console' ]] && in_sample=true || in_sample=false
        printf '%s\n' "$line"
    elif ! $in_sample; then
        printf '%s\n' "$line"
    elif [[ $line == '$ '* ]]; then
        printf '%s\n' "$line"
        # A sample may show a failure, and then its message is part of it.
        bash -c "${line#\$ }" </dev/null 2>&1 || true
    fi
done <"$1"

#!/usr/bin/env bash
# Runs every linter, and names those that found something.
# shellcheck source=dev
source "$(dirname "$0")/../dev"
cd "$ROOT"

need "${BUILD_PACKAGES[@]}" libcriterion-dev clang clang-format clang-tidy shellcheck flake8 mypy
# clang-tidy refuses the flags that only GCC has.
CC=clang configure build-lint -Dtests=enabled -Dwerror=true -Doptimization=0

sources() {
    find .ci examples include packaging scripts src tests -name node_modules -prune -o -name "$1" -print | sort
}

# One file a process, as .clang-tidy explains. The count is of warnings in system headers.
tidy() {
    printf '%s\0' "$@" | xargs -0 -n 1 -P "${JOBS:-$(nproc)}" clang-tidy -p build-lint --quiet 2>&1 |
        sed -E '/^[0-9]+ warnings? generated/d'
}

# So that any two headers can be included together, and a search for a tag finds one thing.
unique_tags() {
    ! grep -rhoE --include='*.[ch]' '\b(struct|union|enum) \w+ \{' src | cut -d' ' -f2 | sort | uniq -d |
        sed 's/$/ is defined twice/' | grep .
}

failed=()
check() {
    echo "lint: $1" >&2
    "$@" || failed+=("$1")
}

mapfile -t c_files < <(sources '*.c')
mapfile -t headers < <(sources '*.h')
mapfile -t shell_files < <(sources '*.sh')
mapfile -t python_files < <(sources '*.py')

check scripts/check-layers src
check unique_tags
check clang-format --dry-run --Werror "${c_files[@]}" "${headers[@]}"
check shellcheck --external-sources dev .ci/run scripts/{check-layers,list-sources} packaging/completion.bash \
    tests/support/bin/jq "${shell_files[@]}"
check flake8 "${python_files[@]}"
check mypy --strict "${python_files[@]}"
check tidy "${c_files[@]}"

if ((${#failed[@]})); then
    echo "lint: failed: ${failed[*]}" >&2
    exit 1
fi
echo "lint: clean" >&2

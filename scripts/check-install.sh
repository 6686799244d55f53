#!/usr/bin/env bash
# Installs into a temporary prefix and uses what is there as others would.
#   ./dev check-install [PREFIX]    with a PREFIX, checks the copy that is installed there
# shellcheck source=dev
source "$(dirname "$0")/../dev"
export LC_ALL=C

need "${BUILD_PACKAGES[@]}" g++ bash-completion zsh groff-base jq
WORK=$(mktemp -d)
trap 'rm -rf "$WORK"' EXIT
PREFIX=$(realpath "${1:-$WORK/prefix}")
if (($# == 0)); then
    configure build-install -Dtests=disabled --prefix="$PREFIX"
    build build-install installed
    meson install -C "$ROOT/build-install" --no-rebuild --quiet
fi
cd "$WORK"

PKG_CONFIG_PATH=$(find "$PREFIX"/lib* -name rdblens.pc -printf '%h' -quit)
export PKG_CONFIG_PATH
LIBDIR=$(dirname "${PKG_CONFIG_PATH:?rdblens.pc is not installed}")
EXAMPLE=$ROOT/examples/big_keys.c
DEMO=$ROOT/fixtures/demo.rdb

grep -o 'rdblens_\w*' "$ROOT/packaging/rdblens.map" | sort >symbols

# compile COMPILER STANDARD ARGUMENT...
compile() {
    local cflags
    read -ra cflags <<<"$(pkg-config --cflags rdblens)"
    "$1" -std="$2" -Wall -Wextra -Wpedantic -Werror "${cflags[@]}" "${@:3}"
}

# Fails, and shows them, if there are any lines on standard input.
none() {
    ! grep .
}

command_reports() {
    "$PREFIX/bin/rdblens" "$DEMO" >report.json
    grep -q '"complete": *true' report.json
    [[ $("$PREFIX/bin/rdblens" --version) == "rdblens $(pkg-config --modversion rdblens)" ]]
}

headers_compile_alone() {
    local header
    diff -r "$ROOT/include/rdblens" "$PREFIX/include/rdblens"
    for header in "$PREFIX"/include/rdblens/*.h; do
        printf '#include <rdblens/%s>\n' "${header##*/}"{,} >alone.c
        compile cc c11 -fsyntax-only alone.c
        compile c++ c++11 -fsyntax-only -x c++ alone.c
    done
}

# Links only if rdblens.h declares each function, and with C linkage.
cxx_links_every_function() {
    local libs
    read -ra libs <<<"$(pkg-config --libs rdblens)"
    {
        echo '#include <rdblens/rdblens.h>'
        sed 's/.*/auto use_& = \&&;/' symbols
        echo 'int main() {}'
    } >every.cpp
    compile c++ c++11 every.cpp "${libs[@]}" -o every
}

shared_symbols_are_listed() {
    nm -D --defined-only -j "$LIBDIR/librdblens.so" |
        sed '/^RDBLENS_0\./d; s/@@RDBLENS_0\.[0-9]*$/ versioned/' |
        sort | diff <(sed 's/$/ versioned/' symbols | sort) -
}

static_symbols_are_listed() {
    nm -g --defined-only -j "$LIBDIR/librdblens.a" | sort | diff symbols -
}

# .data.rel.ro holds constant pointers, which only the loader writes.
has_no_mutable_state() {
    nm -f sysv "$LIBDIR/librdblens.a" |
        awk -F '|' '$7 ~ /^(\.[lst]?(data|bss)|\*COM\*)/ && $7 !~ /^\.data\.rel\.ro/' | none
}

never_prints_or_exits() {
    local prints='std(out|err)|v?d?printf|puts|putchar|perror|psignal|v?(err|warn)x?|v?syslog'
    local exits='error(_at_line)?|(quick_)?exit|Exit|abort|assert_fail|raise|kill'
    local shares='setlocale|signal|sigaction|(set|put)env|chdir|umask|atexit|strtok|s?rand(om)?'
    shares+='|strerror|localtime|gmtime|json_set_alloc_funcs|json_object_seed'
    nm -u -j "$LIBDIR/librdblens.a" | sed -En "/^_*($prints|$exits|$shares)(_chk)?$/p" | none
}

example_answers() {
    "$@" "$DEMO" 50kb | diff - <(printf '%s\n' '58744 hash index:email' '311149 zset search:popular')
    head -c 1000 "$DEMO" >short.rdb
    local status=0
    "$@" short.rdb 50kb 2>message || status=$?
    ((status == 1))
    grep -q '^short.rdb: .' message
}

example_runs_shared() {
    local libs
    read -ra libs <<<"$(pkg-config --libs rdblens)"
    compile cc c11 "$EXAMPLE" "${libs[@]}" -o shared
    objdump -p shared | grep -E 'NEEDED +librdblens\.so\.[0-9]+$' >/dev/null
    example_answers env LD_LIBRARY_PATH="$LIBDIR" ./shared
}

# Release 0.1 had no symbol versions. A library of empty functions stands for it at link time.
example_linked_without_versions_runs() {
    sed 's/.*/void &(void) {}/' symbols >plain.c
    cc -shared -fPIC -Wl,-soname,librdblens.so.0 plain.c -o libplain.so
    compile cc c11 "$EXAMPLE" libplain.so -o unversioned
    example_answers env LD_LIBRARY_PATH="$LIBDIR" ./unversioned
}

ziplists_example_agrees_with_the_command() {
    local libs
    read -ra libs <<<"$(pkg-config --libs rdblens)"
    compile cc c11 "$ROOT/examples/ziplists.c" "${libs[@]}" -o ziplists
    LD_LIBRARY_PATH=$LIBDIR ./ziplists "$DEMO" |
        awk '/^  a run/ { runs++; next } { count++; sum += $(NF - 5) }
             END { print runs, count, sum }' >figures
    "$PREFIX/bin/rdblens" "$DEMO" |
        jq -r '[.cascade.runs, (.ziplist | .containers, .bytes - .payload_bytes)] | join(" ")' |
        diff - figures
}

# Beside a function of the program's own that has the name of one inside the library.
example_runs_static() {
    local libs
    read -ra libs <<<"$(pkg-config --static --libs rdblens)"
    echo 'void buffer_grow(void) { __builtin_trap(); }' >own.c
    compile cc c11 "$EXAMPLE" own.c "${libs[@]/#-lrdblens/-l:librdblens.a}" -o static
    objdump -p static | sed -n '/NEEDED.*rdblens/p' | none
    example_answers ./static
}

manual_and_completions_match_help() {
    python3 "$ROOT/packaging/check_command.py" "$PREFIX"
}

checks=(command_reports headers_compile_alone cxx_links_every_function shared_symbols_are_listed
    static_symbols_are_listed has_no_mutable_state never_prints_or_exits
    example_runs_shared example_linked_without_versions_runs example_runs_static
    ziplists_example_agrees_with_the_command manual_and_completions_match_help)
failed=0
for check in "${checks[@]}"; do
    # Not in a condition, where a failing line would not end the check.
    set +e
    (
        set -e
        "$check"
    )
    status=$?
    set -e
    if ((status)); then
        echo "FAILED: $check"
        failed=$((failed + 1))
    fi
done
echo "install: $((${#checks[@]} - failed)) passed, $failed failed"
((failed == 0))

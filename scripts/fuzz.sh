#!/usr/bin/env bash
# Runs the libFuzzer targets of tests/fuzz under ASan and UBSan.
# shellcheck source=dev
source "$(dirname "$0")/../dev"
cd "$ROOT"

usage() {
    cat <<'END'
usage: ./dev fuzz [SECONDS | ci | coverage] [TARGET...]
  SECONDS   fuzz each target for this long (default 600), adding to build-fuzz/corpus
  ci        a short pass from the seeds alone, of a fixed length and with a fixed random seed
  coverage  the lines that the seeds and the corpus reach, in the files that each target aims at
  TARGET    the name of a file in tests/fuzz, such as dump (default: all)
An input that fails is left in build-fuzz/findings. To run it again:
  FUZZ_SHOW=1 FUZZ_ALL=1 build-fuzz/tests/fuzz/fuzz-TARGET FILE
END
}

WORK=build-fuzz
# A row for each target: the runs of a CI pass, the longest input, and the files that it aims at.
declare -A TARGETS=(
    [dump]='30000 1536 src/@(rdb|model|groups|scan|report|listing|export)/*.[ch]'
    [inspect]='10000 2048 src/inspect/*.c'
    [writer]='10000 2048 src/export/@(rdb_*|staging|repeated).c src/values/*.c'
    [verify]='10000 2048 src/verify/*.c src/rdb/repeated_elements.c src/sketch/repeats.c'
    [salvage]='5000 2048 src/scan/@(salvage|record_reader).c'
    [names]='10000 512 src/groups/*.c'
    [groups]='20000 1024 src/match/user_groups.c'
    [packed]='200000 4096 src/packed/!(append).[ch]'
    [module]='30000 2048 src/model/modules/*.c'
    [lzf]='50000 4096 src/rdb/lzf.c'
    [explain]='10000 4096 src/explain/*.c'
    [compressed]='20000 4096 src/input/@(decoder|codec_*|layers|archive_reader|member_search).c'
    [manifest]='100000 4096 src/input/manifest.c'
    [budget]='20000 2560 src/json/load.c src/check/@(budget|baseline|check*).c'
    [report]='20000 64 src/json/validate.c src/@(saved|diff|merge|view|report/sections)/*.c'
    [config]='50000 2048 src/server/config*.c'
    [nodes]='20000 2048 src/server/nodes.c src/slots/balance.c'
    [info]='50000 2048 src/server/info.c src/input/typed?(_reply).c'
    [regex]='20000 128 src/match/regex*.c'
)
mapfile -t ALL_TARGETS < <(printf '%s\n' "${!TARGETS[@]}" | sort)

# build_targets FOLDER C_ARGS [MESON_OPTION...]
build_targets() {
    CC=clang configure "$1" -Dtests=enabled -Dbuildtype=plain -Db_lundef=false -Dc_args="$2" "${@:3}"
    build "$1" src/rdblens tests/fuzz/make-seeds "${targets[@]/#/tests/fuzz/fuzz-}"
}

# make_seeds BUILD_FOLDER
make_seeds() {
    local seeds=$WORK/seeds rdblens=$1/src/rdblens dump name
    rm -rf "$seeds"
    mkdir -p "${ALL_TARGETS[@]/#/$seeds/}" "${ALL_TARGETS[@]/#/$WORK/corpus/}" "$WORK/findings"
    cp -r tests/fuzz/seeds "$WORK"
    "$1/tests/fuzz/make-seeds" "$seeds" fixtures/good-*.rdb fixtures/demo.rdb
    cp "$seeds"/{dump,packed}/* "$seeds/explain"
    cp "$seeds"/dump/* "$seeds/inspect"
    cp "$seeds"/dump/* "$seeds/writer"
    cp "$seeds"/dump/* "$seeds/verify"
    cp "$seeds"/dump/* "$seeds/salvage"

    dump=fixtures/good-every-record.rdb
    for name in gzip zstd; do
        "$name" <"$dump" >"$seeds/compressed/$name"
        { "$name" <fixtures/good-empty.rdb && echo more | "$name"; } >"$seeds/compressed/$name-two"
        # ISA-L writes to the caller's buffer only after its first 64 KiB.
        { head -c 200000 /dev/zero && cat "$dump"; } | "$name" >"$seeds/compressed/$name-long"
    done

    "$rdblens" check --init "$dump" >"$seeds/budget/proposed" 2>/dev/null
    "$rdblens" check --budget "$seeds/budget/proposed" "$dump" --top 1 2>/dev/null |
        jq -c 'del(.source.header, .model.assumptions) | .rules |= .[:1]' >"$seeds/budget/baseline"
    iconv -t UTF-16 "$seeds/budget/every-field.json" >"$seeds/budget/utf-16"
}

# fuzz TARGET CORPUS [LIBFUZZER_FLAG...]
fuzz() {
    local log=$WORK/$1.log most_bytes most_block_mb=130
    read -r _ most_bytes _ <<<"${TARGETS[$1]}"
    # Only zstd's window, of up to 128 MiB, needs a block of 64 MiB. These never decompress a file.
    [[ ! $1 =~ ^(packed|lzf|manifest|module|regex|report)$ ]] || most_block_mb=64
    # A quarantine that holds about two runs keeps memory in the cache.
    local asan=quarantine_size_mb=2:thread_local_quarantine_size_kb=256:malloc_context_size=0
    asan+=:max_malloc_fill_size=0:allocator_release_to_os_interval_ms=-1
    # The entropic schedule costs more than the targets do.
    if ! UBSAN_OPTIONS=print_stacktrace=1 ASAN_OPTIONS=$asan \
        "$WORK/tests/fuzz/fuzz-$1" "$2" "$WORK/seeds/$1" -max_len="$most_bytes" -entropic=0 \
        -reload=0 -timeout=20 -malloc_limit_mb=$most_block_mb -artifact_prefix="$WORK/findings/$1-" \
        "${@:3}" &>"$log"; then
        grep -av '^#[0-9]\|NEW_FUNC' "$log" >&2
        return 1
    fi
    echo "$1: $(grep -a '^Done' "$log")"
}

show_coverage() {
    local binary=$WORK-coverage/tests/fuzz/fuzz-$1 profile=$WORK-coverage/$1 files
    LLVM_PROFILE_FILE=$profile.raw "$binary" -runs=0 "$WORK"/{corpus,seeds}/"$1" 2>/dev/null
    llvm-profdata merge "$profile.raw" -o "$profile.data"
    shopt -s extglob nullglob
    # shellcheck disable=SC2206 # the patterns are to be split and expanded
    files=(${TARGETS[$1]#* * })
    echo "== $1"
    llvm-cov export -summary-only "$binary" -instr-profile "$profile.data" |
        jq -r '[.data[0].files[] | .summary.lines + {name: (.filename | sub(".*/src/"; "src/"))}
                | select(.count > 0 and (.name | IN($ARGS.positional[])))]
            | .[], {name: "all", count: (map(.count) | add), covered: (map(.covered) | add)}
            | "\(100 * .covered / .count | floor)%\t\(.covered)/\(.count)\t\(.name)"' \
            --args "${files[@]}"
}

mode=600
if [[ ${1:-} =~ ^([1-9][0-9]*|ci|coverage)$ ]]; then
    mode=$1
    shift
fi
targets=("$@")
(($#)) || targets=("${ALL_TARGETS[@]}")
for target in "${targets[@]}"; do
    if [[ -z $target || ! -v TARGETS[$target] ]]; then
        usage >&2
        exit 2
    fi
done

need "${BUILD_PACKAGES[@]}" libcriterion-dev clang libclang-rt-dev llvm jq gzip zstd
if [[ $mode == coverage ]]; then
    export LLVM_PROFILE_FILE=/dev/null
    build_targets "$WORK-coverage" '-fprofile-instr-generate -fcoverage-mapping' \
        -Dc_link_args=-fprofile-instr-generate
    make_seeds "$WORK-coverage"
else
    # Not fuzzer-no-link, which traces each comparison, UBSan's too, and so doubles the time.
    instrument=-fsanitize-coverage=inline-8bit-counters,pc-table
    build_targets "$WORK" "-O2 -g1 $instrument -fno-sanitize-recover=all" \
        -Db_sanitize=address,undefined
    make_seeds "$WORK"
fi

if [[ $mode == ci ]]; then
    # Compared values include addresses, which differ from run to run.
    pass() {
        rm -rf "$WORK/ci/$1" && mkdir -p "$WORK/ci/$1"
        fuzz "$1" "$WORK/ci/$1" -seed=1 -runs="${TARGETS[$1]%% *}" -use_cmp=0
    }
elif [[ $mode == coverage ]]; then
    JOBS=1
    pass() { show_coverage "$1"; }
else
    pass() { fuzz "$1" "$WORK/corpus/$1" -max_total_time="$mode"; }
fi

status=0
running=0
for target in "${targets[@]}"; do
    if ((running++ >= ${JOBS:-$(nproc)})); then
        wait -n || status=1
        ((running--))
    fi
    pass "$target" &
done
while ((running-- > 0)); do
    wait -n || status=1
done
exit "$status"

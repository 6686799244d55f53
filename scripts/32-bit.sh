#!/usr/bin/env bash
# Builds the command for 32-bit x86, with warnings as errors, and runs every command in every format
# on the fixtures. Output, messages and exit status must equal those of the 64-bit build.
# shellcheck source=dev
source "$(dirname "$0")/../dev"
cd "$ROOT"

FOLDER=build-32
SYSROOT=$TOOLS/i386
LIBRARIES=(zlib1g-dev libjansson-dev libsodium-dev libxxhash-dev libzstd-dev liblzma-dev liblz4-dev
    libbz2-dev libarchive-dev nettle-dev)

# Unpacks the i386 packages into a folder, with package lists of its own. Installing them would add
# an architecture to the whole system.
unpack_libraries() (
    local work=$SYSROOT.work package
    rm -rf "$work"
    mkdir -p "$work"/{lists/partial,root}
    cd "$work"
    local apt=(apt-get -q -o APT::Architecture=i386 -o APT::Architectures=i386
        -o Dir::State::Lists="$work/lists" -o Dir::Cache="$work" -o Dir::State::Status=/dev/null)
    "${apt[@]}" update </dev/null >&2
    "${apt[@]}" download "${LIBRARIES[@]}" </dev/null >&2
    for package in *.deb; do
        dpkg-deb --extract "$package" root
    done
    mv root "$SYSROOT"
    rm -rf "$work"
)

# Linked statically, so that it runs as it is. Debian has no static liblzf or ISA-L.
build_for_i386() {
    local libdir=$SYSROOT/usr/lib/i386-linux-gnu
    cat >"$SYSROOT/cross.ini" <<END
[binaries]
c = ['i686-linux-gnu-gcc', '-B$libdir']
ar = 'i686-linux-gnu-ar'
strip = 'i686-linux-gnu-strip'
pkgconfig = 'pkg-config'

[host_machine]
system = 'linux'
cpu_family = 'x86'
cpu = 'i686'
endian = 'little'

[properties]
sys_root = '$SYSROOT'
pkg_config_libdir = '$libdir/pkgconfig'

[built-in options]
c_args = ['-isystem', '$SYSROOT/usr/include', '-isystem', '$SYSROOT/usr/include/i386-linux-gnu']
c_link_args = ['-static']
END
    configure $FOLDER --cross-file "$SYSROOT/cross.ini" -Dtests=disabled -Dwerror=true \
        -Doptimization=1 -Dprefer_static=true -Ddefault_library=static -Dauto_features=enabled \
        -Dlzf=disabled -Disal=disabled
    build $FOLDER -k 0 src/rdblens
}

declare -A succeeded
runs=0
differences=0

# run BUILD ARGUMENT...
run() {
    local status=0
    "$1/src/rdblens" "${@:2}" >"$WORK/$1" 2>"$WORK/messages" </dev/null || status=$?
    echo "exit $status" | cat - "$WORK/messages" >>"$WORK/$1"
    return $status
}

# compare COMMAND ARGUMENT...
compare() {
    if run build "$@"; then
        succeeded[$1]=1
    fi
    run $FOLDER "$@" || true
    ((++runs))
    cmp -s "$WORK/build" "$WORK/$FOLDER" && return
    ((++differences))
    echo "32-bit: differs for: rdblens $*"
    diff -a "$WORK/build" "$WORK/$FOLDER" | head -n 6 | cut -c 1-200 || true
}

compare_formats() {
    local formats format
    formats=$(build/src/rdblens "$1" --help | sed -n 's/^Formats: //p' | tr -d ,)
    for format in ${formats:?the help of $1 lists no formats}; do
        compare "$@" --format "$format"
    done
}

compare_on() {
    local dump=$1 command server key
    for command in "${COMMANDS[@]}"; do
        case $command in
        diff | merge) compare_formats "$command" fixtures/demo-grown.rdb "$dump" ;;
        prune) compare_formats prune --match '*' --delete "$dump" ;;
        trend) compare_formats trend "$WORK"/day-?.json ;;
        check)
            compare check --init "$dump"
            compare_formats check --budget "$WORK/budget.json" --baseline fixtures/demo.rdb "$dump"
            ;;
        explain)
            while read -r key; do
                compare_formats explain --key "$key" "$dump"
            done < <(build/src/rdblens keys "$dump" 2>/dev/null |
                jq -rs 'unique_by(.type, .encoding)[].key')
            ;;
        *) compare_formats "$command" "$dump" ;;
        esac
    done
    compare report --redact "$dump"
    compare entries --values "$dump"
    for server in redis-2.8 redis-6.2 redis-7.4 redis-8.8 valkey-9.0; do
        compare report --as $server "$dump"
        compare keys --as $server --allocator libc --set cluster-enabled=yes "$dump"
    done
}

if [[ $(uname -m) != x86_64 ]]; then
    echo "32-bit: left out, as only an x86-64 machine can run this build" >&2
    exit
fi
build_command gcc-i686-linux-gnu libc6-dev-i386-cross jq xz-utils bzip2 lz4 zstd zip
[[ -d $SYSROOT ]] || unpack_libraries
build_for_i386

WORK=$(mktemp -d)
trap 'rm -rf "$WORK"' EXIT
mapfile -t COMMANDS < <(build/src/rdblens --help | sed -En '/^Commands/,/^$/s/^  ([a-z]+) .*/\1/p')
build/src/rdblens check --init fixtures/demo.rdb >"$WORK/budget.json"
day=0
for dump in demo demo demo-grown demo-grown; do
    ((++day))
    build/src/rdblens "fixtures/$dump.rdb" |
        jq ".source.saved_at_ms = 1700000000000 + $day * 86400000" >"$WORK/day-$day.json"
done
for dump in fixtures/*.rdb; do
    compare_on "$dump"
done
for packer in gzip zstd xz bzip2 lz4 'zip -q'; do
    tar -c fixtures/demo.rdb | $packer >"$WORK/packed"
    compare report "$WORK/packed"
done

# Two builds that both refuse a command would agree, and show nothing.
for command in "${COMMANDS[@]:?the help lists no commands}"; do
    if [[ ! ${succeeded[$command]:-} ]]; then
        echo "32-bit: no run of $command succeeded; give it the right arguments in $0" >&2
        exit 1
    fi
done
echo "32-bit: $differences of $runs runs differ, in ${#COMMANDS[@]} commands"
((differences == 0))

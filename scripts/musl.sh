#!/usr/bin/env bash
# Compiles src/ against the headers of musl, the C library of Alpine, with warnings as errors.
# Nothing is linked or run, since Debian builds the other libraries only for glibc.
# shellcheck source=dev
source "$(dirname "$0")/../dev"
cd "$ROOT"

need "${BUILD_PACKAGES[@]}" musl-tools
FOLDER=build-musl

# Only the libraries' own headers: with all of /usr/include, glibc's would fill musl's gaps.
mkdir -p $FOLDER/headers
for header in archive.h archive_entry.h bzlib.h isa-l jansson.h jansson_config.h liblzf/lzf.h \
    lz4frame.h lzma lzma.h sodium sodium.h xxhash.h zconf.h zlib.h zstd.h zstd_errors.h; do
    ln -sf "/usr/include/$header" $FOLDER/headers/
done

CC=musl-gcc configure $FOLDER -Dtests=disabled -Dwerror=true -Doptimization=0 \
    -Dc_args="-isystem $ROOT/$FOLDER/headers" -Dc_link_args="-L/usr/lib/$(gcc -print-multiarch)"
build $FOLDER -k 0 src/libinternal.a src/rdblens.p/cli_main.c.o
echo "musl: src/ compiles"

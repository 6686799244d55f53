#!/usr/bin/env bash
# Makes the .deb, the static binary and the source tarball in build/package, or those named:
#   ./dev package [deb] [static] [dist]
# shellcheck source=dev
source "$(dirname "$0")/../dev"
cd "$ROOT"
umask 022

OUT=$ROOT/build/package
VERSION=$(sed -n "s/^  version: '\(.*\)',$/\1/p" meson.build)
WORK=$(mktemp -d)
trap 'rm -rf "$WORK"' EXIT

# Debian's hardening flags. Meson reads them when it first sets a folder up.
configure_hardened() (
    eval "$(DEB_BUILD_MAINT_OPTIONS=hardening=+all dpkg-buildflags --export=sh)"
    CFLAGS=${CFLAGS/-g -O2/}
    configure "$@" -Dtests=disabled -Dauto_features=enabled
)

# Whoever makes the package.
maintainer() {
    local name email
    name=${DEBFULLNAME:-$(git config user.name || id -un)}
    email=${DEBEMAIL:-$(git config user.email || echo "$(id -un)@$(uname -n)")}
    echo "$name <$email>"
}

# dpkg-shlibdeps works only beside a debian/control.
shared_dependencies() (
    cd "$WORK"
    touch debian/control
    dpkg-shlibdeps -O "$@" | sed -n 's/^shlibs:Depends=//p'
)

# write_control TREE ARCHITECTURE LIBRARY
write_control() {
    local control depends size soname
    depends=$(shared_dependencies "$1/usr/bin/rdblens" "$3")
    size=$(du -sk --apparent-size "$1/usr" | cut -f1)
    control=$(<packaging/control.in)
    control=${control/@VERSION@/"$VERSION"}
    control=${control/@ARCHITECTURE@/"$2"}
    control=${control/@MAINTAINER@/"$(maintainer)"}
    control=${control/@SIZE@/"$size"}
    echo "${control/@DEPENDS@/"$depends"}" >"$1/DEBIAN/control"

    soname=$(objdump -p "$3" | awk '$1 == "SONAME" { print $2 }')
    echo "librdblens ${soname##*.} rdblens (>= $VERSION)" >"$1/DEBIAN/shlibs"
    echo 'activate-noawait ldconfig' >"$1/DEBIAN/triggers"
    (cd "$1" && find usr -type f -print0 | sort -z | xargs -0 md5sum >DEBIAN/md5sums)
}

make_deb() {
    local tree=$WORK/debian/rdblens architecture libdir library
    architecture=$(dpkg-architecture -qDEB_HOST_ARCH)
    libdir=lib/$(dpkg-architecture -qDEB_HOST_MULTIARCH)
    configure_hardened build-deb --prefix=/usr --libdir="$libdir" -Db_pie=true
    build build-deb installed
    meson install -C build-deb --no-rebuild --quiet --destdir "$tree"

    library=$(realpath "$tree/usr/$libdir/librdblens.so")
    strip --strip-unneeded --remove-section=.comment "$tree/usr/bin/rdblens" "$library"
    strip --strip-debug --remove-section=.comment "$tree/usr/$libdir/librdblens.a"
    chmod a-x "$library"
    gzip -9n "$tree/usr/share/man/man1/rdblens.1"
    # Where Debian's zsh looks.
    mv "$tree"/usr/share/zsh/{site-functions,vendor-completions}

    mkdir "$tree/DEBIAN"
    write_control "$tree" "$architecture" "$library"
    dpkg-deb --root-owner-group --build "$tree" "$OUT/rdblens_${VERSION}_$architecture.deb" >&2
}

# Debian has no static liblzf or ISA-L.
make_static() {
    configure_hardened build-static -Dprefer_static=true -Ddefault_library=static \
        -Dc_link_args=-static -Dlzf=disabled -Disal=disabled
    build build-static src/rdblens
    strip -o "$OUT/rdblens-$VERSION-linux-$(uname -m)" build-static/src/rdblens
}

make_dist() {
    if [[ ! -e .git ]]; then
        echo "package: no tarball, as this is not a git checkout" >&2
        return
    fi
    configure build-dist -Dtests=disabled
    meson dist -C build-dist --no-tests --allow-dirty --formats gztar >&2
    cp "build-dist/meson-dist/rdblens-$VERSION.tar.gz" "$OUT"
}

(($#)) || set -- deb static dist
for part; do
    if [[ ! $part =~ ^(deb|static|dist)$ ]]; then
        echo "usage: ./dev package [deb] [static] [dist]" >&2
        exit 2
    fi
done
need "${BUILD_PACKAGES[@]}" dpkg-dev git nettle-dev # a static libarchive needs nettle
# No file in the package is then dated later than the commit.
if [[ -e .git ]]; then
    export SOURCE_DATE_EPOCH=${SOURCE_DATE_EPOCH:-$(git log -1 --format=%ct)}
fi
mkdir -p "$OUT"
for part; do
    "make_$part"
done
cd "$OUT"
sha256sum rdblens* | tee SHA256SUMS

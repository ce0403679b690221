# shellcheck shell=bash
# Runs cargo for the systems that packages are made for. Scripts source this from the project's root.

source scripts/tools.sh

ALL_TARGETS=(
    x86_64-unknown-linux-gnu
    aarch64-unknown-linux-gnu
    x86_64-pc-windows-gnu
    aarch64-apple-darwin
    x86_64-apple-darwin
)
OLDEST_GLIBC=2.17
OLDEST_MACOS=11.0

cross=$PWD/target/cross
venv=$cross/venv
debian_rust=$cross/debian-rust

# Whether the first argument is one of the others.
is_among() {
    local candidate
    for candidate in "${@:2}"; do
        [ "$candidate" != "$1" ] || return 0
    done
    return 1
}

# Sets `targets` to the arguments, or to every target if there are none.
choose_targets() {
    local target
    targets=("$@")
    [ $# -gt 0 ] || targets=("${ALL_TARGETS[@]}")
    for target in "${targets[@]}"; do
        if ! is_among "$target" "${ALL_TARGETS[@]}"; then
            echo "Usage: $0 [TARGET...]" >&2
            echo "$target is none of the targets: ${ALL_TARGETS[*]}" >&2
            exit 2
        fi
    done
}

has_standard_library() {
    local folder
    folder=$(rustc --print target-libdir --target "$1" 2>/dev/null) && [ -d "$folder" ]
}

# Debian's cargo and rustc are unpacked, not installed: in /usr/bin they could hide the user's own.
unpack_debian_rust() {
    local package libraries
    if "$debian_rust/usr/bin/rustc" --version >/dev/null 2>&1 && [ -d /usr/lib/rustlib/src/rust ]; then
        return 0
    fi
    if ! apt_get install rust-web-src libstd-rust-web-dev; then
        echo "Rust has no standard library for $1. Get it with: rustup target add $1" >&2
        exit 1
    fi

    rm -rf "$debian_rust"
    mkdir -p "$debian_rust"
    (cd "$debian_rust" && apt-get download -qq cargo-web rustc-web)
    for package in "$debian_rust"/*.deb; do
        libraries=$(dpkg-deb --field "$package" Depends | tr , '\n' | grep '^ *lib' | paste -sd,)
        apt_get satisfy "$libraries"
        dpkg-deb --extract "$package" "$debian_rust"
    done
}

# Puts a cargo and a rustc first on the PATH that can build for the target. Call it in a subshell.
use_rust_for() {
    if has_standard_library "$1"; then
        export CARGO_TARGET_DIR=$cross/own-std
    else
        unpack_debian_rust "$1"
        # Two compilers in one folder would each discard what the other has built.
        export CARGO_TARGET_DIR=$cross/built-std
        export PATH=$debian_rust/usr/bin:$PATH RUSTC_BOOTSTRAP=1
        # Unless test is always there, cargo compiles every dependency a second time for the tests.
        export CARGO_UNSTABLE_BUILD_STD=std,test
    fi
}

# Usage: cross_cargo build|test TARGET [ARGUMENT...], after use_rust_for TARGET.
cross_cargo() {
    local action=$1 target=$2
    shift 2
    local arguments=(--profile dist --locked -p gamicscan -p gscan "$@")
    local flags="--remap-path-prefix=${CARGO_HOME:-$HOME/.cargo}=cargo"

    case $target in
    *-linux-*)
        RUSTFLAGS="$flags -Cstrip=debuginfo" \
            cargo-zigbuild "$action" --target "$target.$OLDEST_GLIBC" "${arguments[@]}"
        ;;
    *-apple-*)
        # Not stripped: that takes rust-objcopy, which Debian's compiler lacks.
        RUSTFLAGS=$flags MACOSX_DEPLOYMENT_TARGET=$OLDEST_MACOS \
            cargo-zigbuild "$action" --target "$target" "${arguments[@]}"
        ;;
    *-windows-*)
        install_missing x86_64-w64-mingw32-gcc:gcc-mingw-w64-x86-64-win32
        RUSTFLAGS="$flags -Cstrip=debuginfo" cargo "$action" --target "$target" "${arguments[@]}"
        ;;
    esac
}

# shellcheck shell=bash
# Installs the tools that the other scripts need. They source this from the project's root.

venv=$PWD/target/venv

has_header() {
    echo "#include <$1>" | cc -E - >/dev/null 2>&1
}

# Runs apt-get with the given arguments, on fresh lists. It never removes a package.
apt_get() {
    local as_root=()
    [ "$(id -u)" = 0 ] || as_root=(sudo)
    command -v apt-get >/dev/null &&
        "${as_root[@]}" apt-get update -qq &&
        "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
            apt-get -y -qq --no-install-recommends --no-remove "$@"
}

# Each argument is COMMAND:PACKAGE, HEADER.h:PACKAGE or /FILE:PACKAGE, with Debian's name for the
# package.
install_missing() {
    local wanted packages=()
    for wanted in "$@"; do
        case ${wanted%:*} in
        /*) [ -e "${wanted%:*}" ] ;;
        *.h) has_header "${wanted%:*}" ;;
        *) command -v "${wanted%:*}" >/dev/null ;;
        esac || packages+=("${wanted#*:}")
    done
    [ ${#packages[@]} -gt 0 ] || return 0
    if ! apt_get install "${packages[@]}"; then
        echo "Could not install: ${packages[*]}. What needs them will be skipped or will fail." >&2
    fi
}

# Puts a Python environment with the given pip arguments first on the PATH.
use_python() {
    install_missing python3:python3
    python3 -c 'import ensurepip' 2>/dev/null || install_missing python3-venv:python3-venv
    [ -x "$venv/bin/pip" ] || python3 -m venv "$venv"
    PATH=$venv/bin:$PATH
    pip install --quiet --disable-pip-version-check "$@"
}

# Exports RSL_ROOT for CMake. Unless that is set already, RSL comes from conda-forge.
use_rsl() {
    local prefix=$PWD/target/rsl
    [ -z "${RSL_ROOT:-}" ] || return 0
    if [ -e "$prefix/lib/librsl.a" ]; then
        export RSL_ROOT=$prefix
    elif ! command -v micromamba >/dev/null; then
        echo "Skipped installing RSL: micromamba is not on the PATH, and RSL_ROOT is not set." >&2
    elif micromamba create --yes --quiet --prefix "$prefix" --override-channels -c conda-forge trmm_rsl; then
        export RSL_ROOT=$prefix
    else
        echo "Could not install RSL. What needs it will be skipped or will fail." >&2
    fi
}

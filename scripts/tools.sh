# shellcheck shell=bash
# Shared by the scripts: moves to the project's root, and installs what is missing where it may.

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit 1
CARGO_TARGET_DIR=$(scripts/target-dir "${CARGO_TARGET_DIR:-$PWD/target}") || exit 1
export CARGO_TARGET_DIR
PATH=$PATH:$HOME/.cargo/bin

has() { command -v "$1" >/dev/null; }

fail() {
    echo "error: $*" >&2
    exit 1
}

# It asks for a password only on a terminal.
as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; elif [ -t 0 ]; then sudo "$@"; else sudo -n "$@"; fi
}

# Arguments are apt's options and packages. PADICHEIGHT_NO_INSTALL=1 forbids it.
apt_install() {
    [ -z "${PADICHEIGHT_NO_INSTALL:-}" ] && has apt-get || return 1
    echo "Installing with apt: $*" >&2
    local install=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -y --no-install-recommends -o DPkg::Lock::Timeout=300)
    as_root "${install[@]}" install "$@" >/dev/null 2>&1 && return
    as_root apt-get -qq update >&2 && as_root "${install[@]}" install "$@" >/dev/null
}

# require COMMAND PACKAGE
require() {
    has "$1" || apt_install "$2" || fail "$1 is needed; install the package $2 and run this again"
}

require_rust() {
    has cargo || fail "Rust 1.91 or later is needed; install it with rustup and run this again"
    require cc build-essential
    require make make
    require m4 m4
}

# Runs a command with apt's options for a separate list that adds Debian 11, from the system's own mirror.
with_debian_11() {
    [ -z "${PADICHEIGHT_NO_INSTALL:-}" ] && has apt-get || return 1
    local mirror folder status=0
    as_root apt-get -qq update >&2 || return 1
    # shellcheck disable=SC2016 # apt expands it.
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | head -n 1)
    [ -n "$mirror" ] || return 1
    folder=$(mktemp -d)
    chmod 755 "$folder"
    mkdir -p "$folder/lists/partial"
    cat /etc/apt/sources.list >"$folder/sources.list" 2>/dev/null || true
    printf '\ndeb %s bullseye main\n' "$mirror" >>"$folder/sources.list"
    local separate=(-o "Dir::Etc::SourceList=$folder/sources.list" -o "Dir::State::Lists=$folder/lists")
    { as_root apt-get -qq "${separate[@]}" update >&2 && "$1" "${separate[@]}"; } || status=1
    as_root rm -rf "$folder"
    return $status
}

install_old_julia() { apt_install "$@" julia; }

unpack_old_libunwind() {
    mkdir -p "$CARGO_TARGET_DIR/libunwind"
    (cd "$CARGO_TARGET_DIR/libunwind" && apt-get -qq "$@" download libunwind8/bullseye 2>/dev/null &&
        dpkg-deb -x libunwind8*.deb . && cp -P usr/lib/*/libunwind* .)
}

# conda_folder NAME ARGUMENTS: installs packages under the target folder, if micromamba is there, and prints where.
conda_folder() {
    local prefix=$CARGO_TARGET_DIR/conda/$1
    shift
    if [ ! -e "$prefix/installed" ]; then
        [ -z "${PADICHEIGHT_NO_INSTALL:-}" ] && has micromamba || return 1
        echo "Installing from conda-forge: $*" >&2
        rm -rf "$prefix"
        micromamba create --yes --quiet --prefix "$prefix" --override-channels --channel conda-forge "$@" >&2 || return 1
        touch "$prefix/installed"
    fi
    echo "$prefix"
}

# from_conda_forge PACKAGE: prints its program.
from_conda_forge() {
    local prefix
    prefix=$(conda_folder "$1" "$1") && echo "$prefix/bin/$1"
}

# The tests take a host from PADICHEIGHT_JULIA or PADICHEIGHT_SAGE, and otherwise from the PATH.
require_sage() {
    PADICHEIGHT_SAGE=${PADICHEIGHT_SAGE:-$(from_conda_forge sage)} && export PADICHEIGHT_SAGE && return
    has sage || apt_install sagemath
}

require_julia() {
    PADICHEIGHT_JULIA=${PADICHEIGHT_JULIA:-$(from_conda_forge julia)} && export PADICHEIGHT_JULIA && return
    require_debian_julia
}

# Debian 12 has no Julia, but Debian 11's runs on it. It crashes on any exception with Debian 12's libunwind, so
# the tests then give it a private copy of the older one.
require_debian_julia() {
    has julia || apt_install julia 2>/dev/null || with_debian_11 install_old_julia || return 1
    [ -e "$CARGO_TARGET_DIR/libunwind/libunwind.so.8" ] && return
    { julia --startup-file=no -e 'f() = try error() catch end; f()'; } 2>/dev/null || with_debian_11 unpack_old_libunwind
}

# Python's tools go in an environment of their own, which is put first on the PATH.
require_python_tools() {
    local environment=$CARGO_TARGET_DIR/python
    require python3 python3
    if ! cmp -s scripts/requirements.txt "$environment/requirements.txt"; then
        python3 -c 'import ensurepip' 2>/dev/null || apt_install python3-venv || fail "install the package python3-venv"
        python3 -m venv "$environment"
        "$environment/bin/pip" install -q --disable-pip-version-check -r scripts/requirements.txt
        cp scripts/requirements.txt "$environment"
    fi
    PATH=$environment/bin:$PATH
}

require_pari() {
    has gp && cc -E -include pari/pari.h - </dev/null >/dev/null 2>&1 &&
        gp -q -f <<<'iferr(ellsearch(11), error, quit(1))' >/dev/null && return
    apt_install pari-gp libpari-dev pari-elldata
}

# shellcheck shell=bash
# Shared by the scripts that build for Linux on a given processor, against glibc 2.17. They run on x86-64 Linux.

# shellcheck source=scripts/tools.sh
source "$(dirname "${BASH_SOURCE[0]}")/tools.sh"
mkdir -p "$CARGO_TARGET_DIR"
CARGO_TARGET_DIR=$(cd "$CARGO_TARGET_DIR" && pwd)

RUST_VERSION=1.94.0
GLIBC_VERSION=2.17

# build_for x86_64|aarch64: points cargo, CMake and GMP's configure at that processor's compilers, and qemu at that glibc.
build_for() {
    [ "$(uname -sm)" = "Linux x86_64" ] || fail "this script runs on x86-64 Linux; elsewhere, build with CMake"
    require cc build-essential
    require make make
    require m4 m4
    require qemu-aarch64 qemu-user
    local folder
    folder=$(conda_folder cross rust{,-std-aarch64-unknown-linux-gnu}=$RUST_VERSION gcc_impl_linux-{64,aarch64} \
        sysroot_linux-{64,aarch64}=$GLIBC_VERSION) || fail "the compilers come from conda-forge; install micromamba and run this again"
    local tools=$folder/bin/$1-conda-linux-gnu key=CARGO_TARGET_${1^^}_UNKNOWN_LINUX_GNU
    # Cargo's own helpers are built by these compilers too, so they may not share a folder with another build.
    CARGO_TARGET_DIR=$CARGO_TARGET_DIR/$1
    export PATH=$folder/bin:$PATH CARGO_BUILD_TARGET=$1-unknown-linux-gnu "${key}_LINKER=$tools-gcc"
    export CC=$tools-gcc AR=$tools-ar NM=$tools-nm RANLIB=$tools-ranlib CC_FOR_BUILD=cc
    export PADICHEIGHT_EMULATOR=qemu-$1 "${key}_RUNNER=qemu-$1" QEMU_LD_PREFIX=$folder/$1-conda-linux-gnu/sysroot
    # The unwinder is the compiler's, and not part of glibc.
    QEMU_SET_ENV=LD_LIBRARY_PATH=$QEMU_LD_PREFIX/lib64:$(dirname "$("$CC" -print-file-name=libgcc_s.so.1)")
    export QEMU_SET_ENV
}

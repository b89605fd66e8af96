# Finds or installs what a build for another platform needs. To be sourced, from the root.

export CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-$PWD/target}"

# Installs those of some Debian packages that are missing.
install_packages() {
  [ "$(dpkg-query -W -f='${Status}\n' "$@" 2>/dev/null | grep -c 'ok installed')" -lt $# ] || return 0
  command -v apt-get >/dev/null || { echo "install your system's equivalents of: $*" >&2; return 1; }
  local as_root=()
  [ "$(id -u)" -eq 0 ] || as_root=(sudo)
  "${as_root[@]}" apt-get update >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends "$@" >&2
}

# need COMMAND PACKAGE...
need() {
  command -v "$1" >/dev/null || install_packages "${@:2}"
}

# cross TARGET COMMAND ARGUMENT...   Runs cargo for a target: with rustup's standard library for it, or else with
# Debian's toolchain, which can build one.
cross() (
  local target="$1" command="$2" panic=unwind
  shift 2
  # No path of the machine that built it goes into a release.
  export RUSTFLAGS="${RUSTFLAGS:-} --remap-path-prefix=${CARGO_HOME:-$HOME/.cargo}/registry/src=registry"
  export CARGO_TARGET_DIR="$CARGO_TARGET_DIR/cross"
  if rustup target add "$target" >/dev/null 2>&1; then
    cargo "$command" --locked --target "$target" "$@"
    return
  fi
  install_packages rustc-web cargo-web rust-web-src rust-web-clippy lld-22
  [ "$target" != wasm32-unknown-unknown ] || panic=abort
  # Cargo would otherwise prefer rustup's clippy to the one beside it.
  PATH="/usr/bin:${CARGO_HOME:-$HOME/.cargo}/bin:$PATH" RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 \
    CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER=wasm-ld-22 \
    /usr/bin/cargo "$command" --locked --target "$target" -Zbuild-std="std,panic_$panic" "$@"
)

# for_browser COMMAND ARGUMENT...
for_browser() (
  local version=
  if ! { command -v clang && command -v llvm-ar; } >/dev/null; then
    version=-22
    install_packages clang-22 llvm-22
  fi
  CC_wasm32_unknown_unknown="clang$version" AR_wasm32_unknown_unknown="llvm-ar$version" \
    CFLAGS_wasm32_unknown_unknown="-O2 -fno-exceptions -include $PWD/packaging/freestanding.h" \
    RUSTFLAGS="-Ctarget-feature=+simd128" cross wasm32-unknown-unknown "$1" --profile web "${@:2}"
)

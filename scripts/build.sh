# shellcheck shell=bash
# Configures and builds, for the other scripts. Writes only to standard error.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck source=scripts/packages.sh
source "$root/scripts/packages.sh"

# The checks compile each library as one unit, which is the quickest way from cold.
whole_libraries=-DCMAKE_UNITY_BUILD_BATCH_SIZE=0

# Debian's Python packages are for Debian's own Python, which need not be the first on the path.
python=/usr/bin/python3
with_python=(-DTROUPE_PYTHON=ON "-DPython_EXECUTABLE=$python")

# configure DIRECTORY [CMAKE OPTION...]: quiet unless it fails. Concurrent calls take turns.
configure() {
  local directory=$1 log launcher=()
  shift
  if command -v ccache >/dev/null; then launcher=(-DCMAKE_CXX_COMPILER_LAUNCHER=ccache); fi
  mkdir -p "$directory"
  if ! log=$(flock "$directory/.lock" cmake -S "$root" -B "$directory" -G Ninja "${launcher[@]}" "$@" \
    2>&1 </dev/null); then
    echo "$log" >&2
    return 2
  fi
}

# build DIRECTORY TARGET: quiet when there is nothing to do. Concurrent calls take turns.
build() {
  (
    flock 9
    set -o pipefail
    [[ -e $1/.ninja_deps ]] || echo "Building in $1" >&2
    ninja -C "$1" -j "$(nproc)" "$2" </dev/null |
      sed -uE '/^ninja: (Entering|no work)|Re-checking globbed/d' >&2 || exit 2
  ) 9>"$1/.lock"
}

# build_program PACKAGE...: makes build/troupe, optimised.
build_program() {
  install_packages "${build_packages[@]}" "$@"
  [[ -f $root/build/build.ninja ]] || configure "$root/build" -DTROUPE_TESTS=OFF
  build "$root/build" troupe
}

# build_all PACKAGE...: makes everything in build/, optimised, with the tests and the benchmark programs.
build_all() {
  install_packages "${build_packages[@]}" "${python_packages[@]}" "$@"
  configure "$root/build" -DTROUPE_TESTS=ON "${with_python[@]}"
  build "$root/build" all
}

# Makes the module in build/python/.
build_python() {
  install_packages "${build_packages[@]}" "${python_packages[@]}"
  if [[ ! -f $root/build/build.ninja ]]; then
    configure "$root/build" -DTROUPE_TESTS=OFF "${with_python[@]}"
  elif ! grep -qx 'TROUPE_PYTHON:BOOL=ON' "$root/build/CMakeCache.txt"; then
    configure "$root/build" "${with_python[@]}"
  fi
  build "$root/build" troupe_python
}

# build_sanitized DIRECTORY SANITIZERS TARGET: with Clang, which also has libFuzzer.
build_sanitized() {
  install_packages "${build_packages[@]}" "${test_packages[@]}" "${sanitizer_packages[@]}"
  configure "$1" -DCMAKE_CXX_COMPILER=clang++ -DCMAKE_BUILD_TYPE=None "-DTROUPE_SANITIZE=$2" \
    "$whole_libraries"
  build "$1" "$3"
}

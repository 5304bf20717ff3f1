# shellcheck shell=bash disable=SC2034  # the lists are for the scripts that source this one
# The Debian 12 packages that each task needs, and how to get them.

build_packages=(
  g++ cmake ninja-build ccache pkg-config
  libboost1.81-dev libcaf-dev libcli11-dev libcsv-dev libedit-dev libfmt-dev libgmp-dev libhwy-dev
  libtomlplusplus-dev libutf8proc-dev nlohmann-json3-dev graphviz libjs-codemirror
  libmetis-dev libprotobuf-dev libpugixml-dev libre2-dev libssl-dev protobuf-compiler zlib1g-dev
)
python_packages=(python3 python3-dev pybind11-dev)
test_packages=(
  curl doctest-dev iproute2 openssl tmux python3 python3-nltk python3-protobuf python3-websockets
  bison python3-lark python3-yaml python3-pytest python3-distributed mypy
  chromium chromium-driver firefox-esr python3-selenium fonts-dejavu-core
)
lint_packages=(git clang-format clang-tidy shellcheck flake8 mypy libperl-critic-perl
  eslint node-typescript)
packaging_packages=(dpkg-dev file git groff-base
  patchelf python3-pip python3-setuptools python3-venv python3-wheel)
sanitizer_packages=(clang libclang-rt-14-dev)
bench_packages=(bison libmarpa-r2-perl libtree-sitter-dev python3 python3-lark python3-nltk python3-websockets time wrk)
# Other builds of Node.js bring their own npm, and conflict with Debian's.
command -v npm >/dev/null || bench_packages+=(npm)
study_packages=(python3 python3-matplotlib python3-numpy)

# apt_get ARGUMENT...: runs apt-get with the caller's `as_root`, and waits while another process has
# one of apt's locks, for up to half an hour. Writes only to standard error.
apt_get() {
  local log tries
  for ((tries = 0; ; ++tries)); do
    log=$("${as_root[@]}" env LC_ALL=C DEBIAN_FRONTEND=noninteractive apt-get "$@" 2>&1 </dev/null) && return
    if [[ $log != *"Could not get lock"* ]] || ((tries == 900)); then break; fi
    ((tries > 0)) || echo "Waiting for another apt process to end" >&2
    sleep 2
  done
  echo "$log" >&2
  return 2
}

# unpack_program PACKAGE PATH DIRECTORY: puts a package's program at PATH into DIRECTORY, unless the
# machine has it. Installing a server would also start it, on all addresses.
unpack_program() {
  local name=${2##*/} scratch as_root=()
  if [[ -x $2 || -x $3/$name ]] || ! command -v dpkg-deb >/dev/null; then return 0; fi
  scratch=$(mktemp -d)
  if ! (cd "$scratch" && apt_get download "$1" 2>/dev/null); then
    ((EUID == 0)) || as_root=(sudo)
    apt_get update -qq || true
    (cd "$scratch" && apt_get download "$1")
  fi
  dpkg-deb -x "$scratch"/*.deb "$scratch/files"
  install -D "$scratch/files$2" "$3/$name"
  rm -rf "$scratch"
}

# conda_program NAME DIRECTORY: puts a program that Debian lacks into DIRECTORY/NAME/bin, if the machine
# has micromamba. Without it, the tests that need the program say that they are skipped.
conda_program() {
  if command -v "$1" >/dev/null || [[ -x $2/$1/bin/$1 ]] || ! command -v micromamba >/dev/null; then return 0; fi
  micromamba create -y -q -p "$2/$1" -c conda-forge "$1" >&2 </dev/null ||
    echo "$1 could not be installed, so the tests that need it are skipped" >&2
}

# Installs those of the named packages that are missing. Writes only to standard error.
install_packages() {
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian. Troupe needs the equivalents of: $*" >&2
    return 0
  fi
  local installed package missing=() as_root=()
  installed=$(dpkg-query -W -f '${db:Status-Status} ${Package}\n' "$@" 2>/dev/null || true)
  for package in "$@"; do
    [[ $'\n'$installed$'\n' == *$'\ninstalled '"$package"$'\n'* ]] || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0

  echo "Installing missing packages: ${missing[*]}" >&2
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "That needs root, and there is no sudo. As root: apt-get install ${missing[*]}" >&2
      return 2
    fi
    as_root=(sudo)
  fi
  # One broken package source need not stop the installation.
  apt_get update -qq || true
  apt_get install -y -qq --no-install-recommends "${missing[@]}"
}

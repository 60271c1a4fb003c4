# Sourced by the project's scripts: finds, and on Debian installs, the packages that they need.

build_packages=(
  g++ cmake ninja-build pkg-config
  libboost-dev libboost-program-options-dev libeigen3-dev libnanoflann-dev libtbb-dev libhwy-dev
  libmuparser-dev nlohmann-json3-dev libfmt-dev libfast-float-dev zlib1g-dev libpng-dev libcairo2-dev
  fonts-dejavu-core doctest-dev
)

# On another system, set INWARD_SKIP_PACKAGES=1 once their equivalents are installed.
need_packages() {
  [ -z "${INWARD_SKIP_PACKAGES:-}" ] || return 0
  if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    echo "This is not a Debian system. Install the equivalents of these Debian packages," >&2
    echo "then run this again with INWARD_SKIP_PACKAGES=1:" >&2
    printf '  %s\n' "$@" >&2
    exit 1
  fi
  local package missing=() as_root=()
  for package in "$@"; do
    [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  echo "Installing the missing packages: ${missing[*]}" >&2
  if [ "$(id -u)" != 0 ]; then
    if ! command -v sudo >/dev/null; then
      echo "That needs root, and there is no sudo. As root, run: apt-get install ${missing[*]}" >&2
      exit 1
    fi
    as_root=(sudo)
  fi
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

# build_inward ROOT FOLDER [TARGET] [CMAKE OPTION]...
build_inward() {
  local source=$1 folder=$2 target=${3:-all}
  shift $(($# < 3 ? $# : 3))
  need_packages "${build_packages[@]}"
  local generator=(-G Ninja)
  [ ! -f "$folder/CMakeCache.txt" ] || generator=()
  cmake -S "$source" -B "$folder" "${generator[@]}" --log-level=WARNING "$@"
  cmake --build "$folder" --target "$target" --parallel "$(nproc)"
}

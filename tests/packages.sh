# Sourced by the project's scripts: finds, and on Debian installs, the packages that they need.

build_packages=(
  g++ cmake ninja-build pkg-config
  libboost-dev libboost-program-options-dev libeigen3-dev libnanoflann-dev libtbb-dev libhwy-dev
  libmuparser-dev nlohmann-json3-dev libfmt-dev libfast-float-dev zlib1g-dev libpng-dev libcairo2-dev
  libtiff-dev libqhull-dev fonts-dejavu-core doctest-dev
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

# need_python_packages FOLDER [ARGUMENT OF PIP INSTALL]...
# Makes a virtual environment there, from the interpreter that PYTHON names, and installs into it from PyPI.
need_python_packages() {
  local folder=$1
  shift
  need_packages python3-dev python3-venv
  [ -x "$folder/bin/pip" ] || "${PYTHON:-python3}" -m venv "$folder"
  [ $# = 0 ] || "$folder/bin/python" -m pip install --quiet --disable-pip-version-check "$@"
}

# configure_inward ROOT FOLDER [CMAKE OPTION]...
configure_inward() {
  local source=$1 folder=$2 first=()
  shift 2
  need_packages "${build_packages[@]}"
  if [ ! -f "$folder/CMakeCache.txt" ]; then
    first=(-G Ninja)
    if [ -z "${CMAKE_CXX_COMPILER_LAUNCHER:-}" ] && command -v ccache >/dev/null; then
      first+=(-DCMAKE_CXX_COMPILER_LAUNCHER=ccache)
    fi
  fi
  cmake -S "$source" -B "$folder" "${first[@]}" --log-level=WARNING "$@"
}

# build_inward ROOT FOLDER ["TARGET..."] [CMAKE OPTION]...
build_inward() {
  local source=$1 folder=$2 targets
  read -ra targets <<<"${3:-all}"
  shift $(($# < 3 ? $# : 3))
  configure_inward "$source" "$folder" "$@"
  # With paths relative to the root, ccache serves every checkout from the same objects.
  CCACHE_BASEDIR=$source cmake --build "$folder" --target "${targets[@]}" \
    --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}"
}

# run_ctest FOLDER [CTEST OPTION]...
run_ctest() {
  ctest --test-dir "$1" --output-on-failure --no-tests=error --timeout 900 --parallel "$(nproc)" "${@:2}"
}

# build_release_1 ROOT     Leaves its program and plugins in build/release-1/build.
build_release_1() {
  need_packages git
  mkdir -p "$1/build/release-1"
  git -C "$1" archive 087990d | tar -x -C "$1/build/release-1"
  build_inward "$1/build/release-1" "$1/build/release-1/build" "inward_program inward_plugins"
}

# need_peers ROOT     Installs the benchmarks' peers in build/peers. Those that come as source get the best flags for this
# processor. Their solvers need none of their dependencies but NumPy.
need_peers() {
  [ -d "$1/build/peers" ] || CFLAGS="-O3 -march=native" CXXFLAGS="-O3 -march=native" need_python_packages "$1/build/venv" \
    --no-deps --target "$1/build/peers" monotonescheme scikit-fmm eikonalfm pyekfmm
}

# Sourced by the project's scripts, which set $root first. It uses an active conda environment, or else the system's
# packages. With apt and root it installs those that are missing, and otherwise it says what to install.

build_packages=(
  g++ cmake ninja-build pkg-config
  libboost-dev libboost-program-options-dev libeigen3-dev libnanoflann-dev libtbb-dev libhwy-dev
  libmuparser-dev nlohmann-json3-dev libfmt-dev libfast-float-dev zlib1g-dev libpng-dev libcairo2-dev
  libtiff-dev libnifti2-dev libqhull-dev fonts-dejavu-core doctest-dev
)

# Whether the compiler is that of an active conda environment, whose libraries CMake then takes too.
in_conda() { [ -n "${CONDA_PREFIX:-}" ] && [[ $(command -v "${CXX:-c++}") == "$CONDA_PREFIX"/* ]]; }

# Prints those of these Debian packages that are not installed.
missing_packages() {
  local package
  for package in "$@"; do
    [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || echo "$package"
  done
}

# Installs what is missing of these Debian packages. It fails without apt or without root.
install_packages() {
  [ -z "${INWARD_SKIP_PACKAGES:-}" ] || return 0
  local missing as_root=()
  missing=$(missing_packages "$@" | xargs)
  [ -n "$missing" ] || return 0
  command -v apt-get >/dev/null || return 1
  if [ "$(id -u)" != 0 ]; then
    command -v sudo >/dev/null || return 1
    as_root=(sudo)
  fi
  echo "Installing the missing packages: $missing" >&2
  "${as_root[@]}" apt-get update -qq &&
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing
}

# Says how to get those of these Debian packages that are missing.
advise_packages() {
  if command -v apt-get >/dev/null; then
    echo "To install what is missing, run:"
    echo "  sudo apt-get install $(missing_packages "$@" | xargs)"
  else
    echo "Install this system's equivalents of these Debian packages:"
    echo "  $*"
  fi
} >&2

# For what a script cannot do without. INWARD_SKIP_PACKAGES=1 says that all is there already.
need_packages() {
  install_packages "$@" && return
  advise_packages "$@"
  echo "If you have them from elsewhere, run this again with INWARD_SKIP_PACKAGES=1." >&2
  exit 1
}

# For what may be there in another form. The step that needs it finds out, and calls advise_build.
want_packages() { in_conda || install_packages "$@" || true; }

# Ends the script after a failed step, with the command that installs what is missing of these Debian packages.
advise_build() {
  local environment=$root/environment.yml
  if in_conda; then
    echo "To give the active conda environment all that inward needs, run:"
    echo "  conda env update --prefix $CONDA_PREFIX --file $environment"
  elif [ -n "$(missing_packages "$@")" ]; then
    advise_packages "$@"
    echo "Or, without root, get it all from conda-forge:"
    echo "  conda env create --file $environment && conda activate inward"
  fi
  exit 1
} >&2

# need_python_packages FOLDER [ARGUMENT OF PIP INSTALL]...
# Makes a virtual environment there, from the interpreter that PYTHON names, and installs into it from PyPI.
need_python_packages() {
  local folder=$1
  shift
  want_packages python3-dev python3-venv
  [ -x "$folder/bin/pip" ] || "${PYTHON:-python3}" -m venv --clear "$folder" || advise_build python3-dev python3-venv
  [ $# = 0 ] || "$folder/bin/python" -m pip install --quiet --disable-pip-version-check "$@"
}

processors() { nproc 2>/dev/null || getconf _NPROCESSORS_ONLN; }

# configure_inward ROOT FOLDER [CMAKE OPTION]...
configure_inward() {
  local source=$1 folder=$2 first=()
  shift 2
  want_packages "${build_packages[@]}"
  if [ ! -f "$folder/CMakeCache.txt" ]; then
    ! command -v ninja >/dev/null || first=(-G Ninja)
    if [ -z "${CMAKE_CXX_COMPILER_LAUNCHER:-}" ] && command -v ccache >/dev/null; then
      first+=(-DCMAKE_CXX_COMPILER_LAUNCHER=ccache)
    fi
  fi
  cmake -S "$source" -B "$folder" "${first[@]}" --log-level=WARNING "$@" && return
  # The cache of a first attempt would hold on to its compiler, after the advice has brought another.
  [ -f "$folder/cmake_install.cmake" ] || rm -f "$folder/CMakeCache.txt"
  advise_build "${build_packages[@]}" python3-dev
}

# build_inward ROOT FOLDER ["TARGET..."] [CMAKE OPTION]...
build_inward() {
  local source=$1 folder=$2 targets
  read -ra targets <<<"${3:-all}"
  shift $(($# < 3 ? $# : 3))
  configure_inward "$source" "$folder" "$@"
  # With paths relative to the root, ccache serves every checkout from the same objects.
  CCACHE_BASEDIR=$source cmake --build "$folder" --target "${targets[@]}" \
    --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(processors)}"
}

# run_ctest FOLDER [CTEST OPTION]...
run_ctest() {
  ctest --test-dir "$1" --output-on-failure --no-tests=error --timeout 900 --parallel "$(processors)" "${@:2}"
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

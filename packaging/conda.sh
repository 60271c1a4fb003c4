# Sourced by the scripts that make conda environments of their own, under build/conda.

# conda_environment NAME     Makes build/conda/NAME from the file on standard input, or brings it up to date.
conda_environment() {
  local folder=$root/build/conda/$1 tool action=create
  mkdir -p "$root/build/conda"
  cat >"$folder.yml"
  ! cmp -s "$folder.yml" "$folder/made-from.yml" || return 0
  tool=$(type -P micromamba mamba conda "${MAMBA_EXE:-}" "${CONDA_EXE:-}" | head -n 1) || true
  if [ -z "$tool" ]; then
    echo "This needs micromamba, mamba or conda on the PATH." >&2
    exit 1
  fi
  [ ! -d "$folder/conda-meta" ] || action=update
  CONDA_ALWAYS_YES=true MAMBA_ALWAYS_YES=true "$tool" env $action --quiet --prefix "$folder" --file "$folder.yml"
  cp "$folder.yml" "$folder/made-from.yml"
}

# The oldest glibc that what is built in enter_conda's environment runs on. It is also that of NumPy's wheels.
glibc=2.28

# Activates environment.yml, with clang, nifticlib and what a wheel needs.
enter_conda() {
  local script
  conda_environment env < <(cat "$root/environment.yml" && printf '  - %s\n' sysroot_linux-64=$glibc patchelf clangxx)
  export CONDA_PREFIX=$root/build/conda/env
  export PATH=$CONDA_PREFIX/bin:$PATH CC=gcc CXX=g++
  set +u
  for script in "$CONDA_PREFIX"/etc/conda/activate.d/*.sh; do source "$script" >/dev/null; done
  set -u
  [ -f "$CONDA_PREFIX/lib/libnifti2.so" ] || "$root/packaging/nifticlib" ${NIFTI_SOURCE:+"$NIFTI_SOURCE"}
}

# conda_python VERSION     Makes build/conda/python-VERSION, which has only Python and pip.
conda_python() {
  conda_environment "python-$1" <<<"{channels: [conda-forge, nodefaults], dependencies: [python=$1, pip]}"
}

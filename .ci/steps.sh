# Sourced by .ci/run and .ci/slow, which define a function step_NAME for each name in the array `steps`.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
source "$root/tests/packages.sh"

# run_steps [STEP]...     All of them by default.
run_steps() {
  local step start
  [ $# -gt 0 ] || set -- "${steps[@]}"
  for step in "$@"; do
    declare -F "step_$step" >/dev/null || { echo "There is no step '$step'; the steps are ${steps[*]}." >&2 && exit 2; }
  done
  need_packages ccache
  for step in "$@"; do
    start=$SECONDS
    echo "== $step"
    "step_$step"
    echo "== $step passed in $((SECONDS - start)) s"
  done
}

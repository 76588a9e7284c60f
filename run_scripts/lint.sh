#!/usr/bin/env bash
# Usage: run_scripts/lint.sh [FILE.cpp...]
# Checks the format and style of all code, the direction of its includes, and the types of the Python. Named files
# narrow clang-tidy, the slow part.
set -euo pipefail
# shellcheck source=run_scripts/setup/common.sh
source "$(dirname "$(readlink -f "$0")")/setup/common.sh"

require lint
configure_tests
sources=()
(($# == 0)) || mapfile -t sources < <(readlink -f "$@")
cd "$root"

files() {
  git ls-files -z --cached --others --exclude-standard -- "$@"
}

failed=()
check() {
  echo "== $1"
  "${@:2}" || failed+=("$1")
}

clang_format() { files '*.cpp' '*.hpp' | xargs -0 clang-format --dry-run --Werror; }
shell_check() { files '*.sh' '*.bash' '*.slurm' '*.sbatch' '*.pbs' .ci/run | xargs -0 shellcheck --external-sources; }
layers() { files '*.cpp' '*.hpp' ':!tests' ':!examples' | xargs -0 "$venv/bin/python" run_scripts/setup/layers.py; }
types() { files '*.py' ':!tests' | xargs -0 "$venv/bin/mypy"; }

((${#sources[@]})) || mapfile -d '' -t sources < <(files '*.cpp')
check clang-format clang_format
check layers layers
check shellcheck shell_check
check ruff "$venv/bin/ruff" check
check "ruff format" "$venv/bin/ruff" format --check
check mypy types
check clang-tidy "$venv/bin/python" run_scripts/setup/tidy.py "$build" "${sources[@]}"
((${#failed[@]} == 0)) || die "failed: ${failed[*]}"

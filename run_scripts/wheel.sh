#!/usr/bin/env bash
# Usage: run_scripts/wheel.sh FOLDER
# Writes a wheel that runs on any Linux with this processor: the Python package and a statically linked program
# without MPI. CMAKE_ARGS passes further options to CMake.
set -euo pipefail
# shellcheck source=run_scripts/setup/common.sh
source "$(dirname "$(readlink -f "$0")")/setup/common.sh"

(($# == 1)) || die "name the folder for the wheel"
require build python
work=$root/build-wheel
tools=$work/venv/bin
mkdir -p "$1"
rm -rf "$work/dist"
[[ -x $tools/pip ]] || python3 -m venv "$work/venv"
export PIP_DISABLE_PIP_VERSION_CHECK=1
"$tools/pip" install --quiet -r "$root/run_scripts/setup/wheel_requirements.txt" >&2

CMAKE_BUILD_PARALLEL_LEVEL=$(job_count) "$tools/pip" wheel --quiet --no-deps --no-build-isolation \
  --wheel-dir "$work/dist" --config-settings build-dir="$work/cmake" \
  --config-settings cmake.define.MINLP_STATIC=ON --config-settings cmake.define.MINLP_WITH_MPI=OFF "$root" >&2

# The tag is a promise, so auditwheel must first find that the program needs nothing newer than it allows.
audit=$("$tools/auditwheel" show "$work"/dist/*.whl | tr -s ' \n' ' ')
if ! [[ $audit =~ platform\ tag:\ \"manylinux_2_([0-9]+)_ ]] || ((BASH_REMATCH[1] > 17)); then
  die "the wheel is not portable: $audit"
fi
machine=$(uname -m)
name=$("$tools/wheel" tags --remove --platform-tag "manylinux_2_17_$machine.manylinux2014_$machine" "$work"/dist/*.whl)
mv "$work/dist/$name" "$1/"
echo "$1/$name"

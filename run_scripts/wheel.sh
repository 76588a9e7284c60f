#!/usr/bin/env bash
# Usage: run_scripts/wheel.sh FOLDER
# Writes a wheel that may be passed on: the Python package and the program without MPI, with every library but glibc
# linked in, and with their notices. It is for the Python that PYTHON names (default: python3), and for any x86-64 Linux
# with glibc 2.17 or later. micromamba fetches the compiler and the libraries for that baseline from conda-forge.
# CMAKE_ARGS passes further options to CMake.
set -euo pipefail
# shellcheck source=run_scripts/setup/common.sh
source "$(dirname "$(readlink -f "$0")")/setup/common.sh"

(($# == 1)) || die "name the folder for the wheel"
command -v micromamba >/dev/null || die "micromamba is needed for the old glibc; 'pip wheel .' builds for this system alone"
require build python
platform=manylinux_2_17_x86_64
python=${PYTHON:-python3}
work=$root/build-wheel
tools=$work/$("$python" -c 'import sys; print(sys.implementation.cache_tag)')/bin
mkdir -p "$1"
rm -rf "$work/dist" "$work/repaired"
[[ -x $tools/pip ]] || "$python" -m venv "${tools%/bin}"
export PIP_DISABLE_PIP_VERSION_CHECK=1 PATH=$tools:$PATH
pip install --quiet -r "$root/run_scripts/setup/wheel_requirements.txt" >&2

toolchain=$work/toolchain
packages=$root/run_scripts/setup/wheel_toolchain.txt
if ! cmp -s "$packages" "$toolchain/packages.txt"; then
  rm -rf "$toolchain" "$work/cmake"
  from_forge=(--yes --quiet --prefix "$toolchain" --override-channels --channel conda-forge)
  micromamba create "${from_forge[@]}" --file "$packages" >&2
  # Later builds of Boost have no static libraries. Its own dependencies are old, and serve other parts of it.
  micromamba install "${from_forge[@]}" --no-deps boost-cpp=1.70.0 >&2
  # The compiler would write its own folder into each binary's search path.
  sed -i 's/%{!static:-rpath [^}]*}//' "$toolchain"/lib/gcc/*/*/specs
  cp "$packages" "$toolchain/packages.txt"
fi

export CXX=$toolchain/bin/x86_64-conda-linux-gnu-g++ CMAKE_PREFIX_PATH=$toolchain
export CMAKE_ARGS="-DMINLP_WITH_MPI=OFF -DMINLP_STATIC_LIBRARIES=ON ${CMAKE_ARGS:-}"
CMAKE_BUILD_PARALLEL_LEVEL=$(job_count) pip wheel --quiet --no-deps --no-build-isolation --wheel-dir "$work/dist" \
  --config-settings build-dir="$work/cmake" "$root" >&2
notices=$work/cmake/THIRD_PARTY_NOTICES.txt
[[ -f $notices ]] || die "the notices need a build with Ninja"
! grep -A20 '^NO NOTICE FOUND' "$notices" >&2 || die "the terms of these parts are unknown"

# auditwheel fails unless every symbol allows the tag.
auditwheel repair --plat "$platform" --wheel-dir "$work/repaired" "$work"/dist/*.whl >&2
wheels=("$work"/repaired/*.whl)
mv "${wheels[0]}" "$1/"
echo "$1/${wheels[0]##*/}"

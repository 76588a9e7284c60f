#!/usr/bin/env bash
# Usage: run_scripts/check_install.sh [WAY...]
# Installs the solver in each of these ways (default: all) into a scratch folder, and solves a model from there:
#   cmake deb fetch_content wheel git no_mpi portable
# The last five each compile the solver again; CMAKE_CXX_COMPILER_LAUNCHER=ccache saves most of that.
# portable tries wheel.sh's wheel in a Debian 12 that has only Python. It needs root and micromamba.
set -Eeuo pipefail
# shellcheck source=run_scripts/setup/common.sh
source "$(dirname "$(readlink -f "$0")")/setup/common.sh"

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
trap 'echo "check_install.sh: line $LINENO failed: $BASH_COMMAND" >&2' ERR
cd "$scratch"
cat >model.mod <<'MODEL'
var x; var y integer;
minimize distance: (x - 3)^2 + (y - 0.5 * x + 0.5)^2;
subject to disc: x^2 <= 4;
MODEL

# solves COMMAND...: the optimum is 1.25, at x = 2.
solves() {
  rm -f result.json
  "$@" model.mod --quiet --json result.json
  python3 -c 'import json; r = json.load(open("result.json"))
assert r["status"] == "optimal" and abs(r["objective"] - 1.25) < 1e-4, r'
}

# runs_consumer PROJECT FOLDER [CMAKE_OPTION...]
runs_consumer() {
  cmake -S "$root/tests/consumers/$1" -B "$2" -G Ninja -DCMAKE_BUILD_TYPE=Release --log-level=WARNING "${@:3}" >&2
  compile "$2" consumer
  "$2/consumer"
}

# installed_under PREFIX
installed_under() {
  solves "$1/bin/minlp_mpi"
  solves mpirun -np 2 "$1/bin/minlp_mpi"
  MANPATH=$1/share/man man minlp_mpi | grep -e --time-limit >/dev/null
  bash -ec 'source "$0"; complete -p minlp_mpi' "$1/share/bash-completion/completions/minlp_mpi"
  runs_consumer find_package "$(mktemp -d -p "$scratch")" -DCMAKE_PREFIX_PATH="$1"
}

# serves_pyomo VENV: Pyomo finds the program on the environment's PATH.
serves_pyomo() {
  solves "$1/bin/minlp_mpi"
  PATH=$1/bin PYTHONPATH=$("$1/bin/python" -c 'import site; print(site.getsitepackages()[0])') "$venv/bin/python" - <<'PYTHON'
import minlp_mpi
import pyomo.environ as pyo
m = pyo.ConcreteModel()
m.y = pyo.Var(within=pyo.Integers)
m.distance = pyo.Objective(expr=(m.y - 0.6) ** 2)
pyo.assert_optimal_termination(pyo.SolverFactory("asl:minlp_mpi").solve(m))
assert m.y.value == 1
assert abs(pyo.SolverFactory("minlp_mpi").solve(m).problem.lower_bound - 0.16) < 1e-4
assert minlp_mpi.solve("model.mod").status == "optimal"
PYTHON
  "$1/bin/python" "$root/examples/tour.py" | grep ^optimal
  grep -q COLAMD "$1"/lib/*/site-packages/minlp_mpi-*.dist-info/licenses/THIRD_PARTY_NOTICES.txt
}

require_library() {
  require_program
  compile "$build" minlp_library
}

by_cmake() {
  require_library
  cmake --install "$build" --prefix "$scratch/prefix" >/dev/null
  installed_under "$scratch/prefix"
}

# The package is unpacked, and apt only asked whether it could install it, so that the system stays as it is.
by_deb() {
  require_library
  cpack --config "$build/CPackConfig.cmake" -B deb >&2
  local depends
  depends=$(dpkg-deb --field deb/*.deb Depends)
  echo "Depends: $depends"
  [[ $depends == *openmpi-bin* && $depends == *libfmt* && $depends == *libboost-serialization* ]]
  apt-get install --simulate -qq ./deb/*.deb
  dpkg-deb --extract deb/*.deb unpacked
  installed_under "$scratch/unpacked/usr"
}

by_fetch_content() {
  runs_consumer fetch_content "$root/build-fetch" -DMINLP_WERROR=ON
}

by_wheel() {
  python3 -m venv wheel-venv
  wheel-venv/bin/pip wheel --quiet --wheel-dir dist --config-settings build-dir=build-wheel "$root"
  wheel-venv/bin/pip install --quiet dist/*.whl
  serves_pyomo "$scratch/wheel-venv"
}

by_git() {
  python3 -m venv git-venv
  git-venv/bin/pip install --quiet --config-settings build-dir=build "git+file://$root"
  serves_pyomo "$scratch/git-venv"
}

by_no_mpi() {
  configure "$root/build-no-mpi" -DMINLP_WITH_MPI=OFF -DMINLP_WERROR=ON -DCMAKE_DISABLE_FIND_PACKAGE_MPI=ON \
    --no-warn-unused-cli
  compile "$root/build-no-mpi" minlp_mpi minlp_library
  cmake --install "$root/build-no-mpi" --prefix "$scratch/laptop" >/dev/null
  [[ $(ldd laptop/bin/minlp_mpi) != *libmpi* ]]
  solves laptop/bin/minlp_mpi --threads 2
}

by_portable() {
  local wheel bare_python
  # Its compiler is not the one for which the code is kept free of warnings.
  wheel=$(CMAKE_ARGS='' "$root/run_scripts/wheel.sh" "$scratch/portable")
  [[ $wheel == *manylinux_2_17_x86_64* ]]
  debootstrap --variant=minbase --include=python3-venv bookworm bare >/dev/null
  cp "$wheel" model.mod "$root/examples/tour.py" bare
  bare_python=$(chroot bare python3 -c 'import sys; print("%d.%d" % sys.version_info[:2])')
  "$venv/bin/pip" download --quiet --only-binary :all: --python-version "$bare_python" --dest bare numpy
  chroot bare sh -ec 'python3 -m venv env
    env/bin/pip install --quiet --no-index ./*.whl
    env/bin/python tour.py
    grep -q COLAMD env/lib/*/site-packages/minlp_mpi-*.dist-info/licenses/THIRD_PARTY_NOTICES.txt
    env/bin/python -c "import minlp_mpi
result = minlp_mpi.solve(\"model.mod\", threads=2)
assert result.status == \"optimal\" and result.workers == 2 and abs(result.objective - 1.25) < 1e-4, result"'
}

(($#)) || set -- cmake deb fetch_content wheel git no_mpi portable
for way; do
  declare -F "by_$way" >/dev/null || die "'$way' is not one of cmake, deb, fetch_content, wheel, git, no_mpi and portable"
done
require build package
require_python_tools
allow_mpi_anywhere
export CMAKE_ARGS=-DMINLP_WERROR=ON PIP_DISABLE_PIP_VERSION_CHECK=1
for way; do
  echo "== $way"
  "by_$way"
done
echo "$# passed, 0 failed"

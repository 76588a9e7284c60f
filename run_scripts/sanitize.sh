#!/usr/bin/env bash
# Usage: run_scripts/sanitize.sh address|thread [ctest options]
# Runs the tests under AddressSanitizer with UBSan, or under ThreadSanitizer, from build-address/ or build-thread/.
set -euo pipefail
# shellcheck source=run_scripts/setup/common.sh
source "$(dirname "$(readlink -f "$0")")/setup/common.sh"

case ${1:-} in
  address) flags="-fsanitize=address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS" runtime=asan mpi=ON ;;
  thread) flags="-fsanitize=thread" runtime=tsan mpi=OFF ;; # Open MPI's own threads are not instrumented.
  *) die "say 'address' or 'thread'" ;;
esac
folder=$root/build-$1
shift

require build test peers
require_python_tools
configure "$folder" -DCMAKE_BUILD_TYPE=None -DCMAKE_CXX_FLAGS="-O1 -g1 -fno-omit-frame-pointer $flags" \
  -DMINLP_WITH_MPI=$mpi -DMINLP_BUILD_TESTS=ON -DMINLP_TEST_PYTHON="$venv/bin/python" \
  -DMINLP_SANITIZER_RUNTIME="$("${CXX:-c++}" -print-file-name=lib$runtime.so)"
compile "$folder"

ulimit -s 262144 # Instrumented frames are too large for the tests of the deepest nesting.
export UBSAN_OPTIONS=print_stacktrace=1 TSAN_OPTIONS=halt_on_error=1
export OMPI_MCA_mca_base_env_list=ASAN_OPTIONS=detect_leaks=0 # MPI_Init leaks, so ranks are not checked for leaks.
run_tests "$folder" "$@"

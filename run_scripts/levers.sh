#!/usr/bin/env bash
# Usage: run_scripts/levers.sh FOLDER [options of benchmark.sh]
# Measures what each lever of the default search is worth: one run with all of them, and one without each.
# LEVERS='cuts splitting' narrows the list.
set -euo pipefail

all='presolve probing propagation reduced_cost_fixing best_bound outer_approximation cuts perspective splitting
  rounding diving pump neighbourhood local_search multistart obbt rlt quadratic_cuts cones symmetry
  conflicts restarts tree_cuts components relaxators'
variants=(--ours all --ours 'no reliability=--criterion 2')
for lever in ${LEVERS:-$all}; do
  variants+=(--ours "no $lever=--disable $lever")
done
exec "$(dirname "$(readlink -f "$0")")/benchmark.sh" --peers '' --out levers "${variants[@]}" "$@"

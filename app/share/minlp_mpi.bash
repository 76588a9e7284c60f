# shellcheck shell=bash
# Generated from app/options/option_table.cpp.
_minlp_mpi() {
  local offer=(-f)
  [[ $2 == -* ]] && offer=(-W '-AMPL --help --version --method --criterion --global --assume-convex --relax --cold-start --disable --solutions --cutoff --feasibility-tolerance --integrality-tolerance --time-limit --node-limit --memory-limit --gap --absolute-gap --threads --grain --deterministic --seed --stall-timeout --checkpoint --checkpoint-interval --resume --start --dialect --json --sol --write-solution --report --statistics --quiet --objno --wantsol --compare --csv --write --list-problems')
  case $3 in
    --method) offer=(-W 'auto dak bbb') ;;
    --criterion) offer=(-W '1 2 3 4 reliability') ;;
    --global) offer=(-W 'auto on off') ;;
    --disable) offer=(-W 'presolve probing propagation reduced_cost_fixing best_bound outer_approximation cuts perspective splitting rounding diving pump neighbourhood multistart local_search obbt rlt quadratic_cuts cones symmetry conflicts restarts tree_cuts components relaxators') ;;
    --solutions) offer=(-W '') ;;
    --cutoff) offer=(-W '') ;;
    --feasibility-tolerance) offer=(-W '') ;;
    --integrality-tolerance) offer=(-W '') ;;
    --time-limit) offer=(-W '') ;;
    --node-limit) offer=(-W '') ;;
    --memory-limit) offer=(-W '') ;;
    --gap) offer=(-W '') ;;
    --absolute-gap) offer=(-W '') ;;
    --threads) offer=(-W '') ;;
    --grain) offer=(-W '') ;;
    --seed) offer=(-W '') ;;
    --stall-timeout) offer=(-W '') ;;
    --checkpoint) offer=(-f) ;;
    --checkpoint-interval) offer=(-W '') ;;
    --resume) offer=(-f) ;;
    --start) offer=(-f) ;;
    --dialect) offer=(-W 'auto ampl gmpl') ;;
    --json) offer=(-f) ;;
    --sol) offer=(-f) ;;
    --write-solution) offer=(-f) ;;
    --report) offer=(-f) ;;
    --objno) offer=(-W '') ;;
    --wantsol) offer=(-W '') ;;
    --csv) offer=(-f) ;;
    --write) offer=(-f) ;;
  esac
  mapfile -t COMPREPLY < <(compgen "${offer[@]}" -- "$2")
}
complete -o filenames -F _minlp_mpi minlp_mpi

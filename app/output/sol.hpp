#pragma once

#include <string>
#include <vector>

#include "app/explain/infeasibility.hpp"
#include "app/output/reduced_costs.hpp"
#include "app/solve.hpp"
#include "problems/nl/nl_reader.hpp"

namespace minlp {

/// AMPL's solve_result_num.
int ampl_result_code(Status status, bool has_point);

/// What a .sol file holds beside the outcome. Any of it may be empty.
struct SolExtras {
  std::vector<double> duals;
  ReducedCosts reduced_costs;
  Infeasibility infeasibility;
  NlOptions echoed;
  int objective_number = 1;
};

/// The text form of AMPL's .sol file.
std::string to_sol(const Outcome& outcome, const SolExtras& extras);

}  // namespace minlp

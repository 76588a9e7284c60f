#pragma once

#include <array>
#include <optional>
#include <vector>

#include "app/again/tableau.hpp"
#include "common/search/options.hpp"
#include "common/search/result.hpp"
#include "common/search/stop_rule.hpp"

namespace minlp {

/// What a unit of rounding down and up has cost the bound, by variable. It outlasts changes of the data.
class Gains {
 public:
  explicit Gains(int variable_count) : means_(variable_count + 1) {}

  void add(int variable, bool is_up, double gain);
  /// The mean over all variables stands in for one without a history.
  double expected(int variable, bool is_up) const;

 private:
  struct Mean {
    double sum = 0;
    double count = 0;
  };

  std::vector<std::array<Mean, 2>> means_;  ///< The last is over all variables.
};

/// Depth-first branch and bound in one tableau, with pseudocosts. The status is `optimal` or `infeasible` if the
/// model's own numbers confirm the verdict of each leaf, and otherwise `failed`, with the best point found.
SearchResult search_densely(const Model& model, const DenseQp& qp, Tableau& tableau, Gains& gains,
                            const Options& options, const StopRule& stop, double most_work);

}  // namespace minlp

#pragma once

#include <map>
#include <optional>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "common/model/intervals/interval.hpp"
#include "common/presolve/limits.hpp"
#include "common/presolve/presolve.hpp"
#include "common/presolve/watched_point.hpp"

namespace minlp {

/// The same model with its objective negated, if that is maximised.
Model minimised(Model model);

/// A model while presolve rewrites it, and the record of the way back. Variables keep their numbers until the end.
///
/// Every rule keeps two things true: a feasible point of the model maps back to a feasible point that is no worse,
/// and no feasible point of the original is better than all those of the model.
class Workspace {
 public:
  /// Takes a minimised model.
  Workspace(Model start, const Options& options, PresolveLimits& limits);

  /// Whether a rule that may leave its work half done should do so now.
  bool must_stop() { return limits_->reached_lately(); }
  /// The miss of a bound that presolve lets pass. The other half of the tolerance is left to the search.
  double tolerance() const { return feasibility_tolerance_ / 2; }
  /// The same for a linear row. It is less if all the row's coefficients are small.
  double tolerance_of(const Row& row) const;

  void count(std::string_view what);
  /// Grows with every count.
  long change_count() const { return change_count_; }
  const std::vector<PresolveReport::Count>& counts() const { return counts_; }

  /// The caller gives the watched point its value.
  ExprId add_variable(std::string name, Interval bounds);
  /// Intersects a variable's bounds with `allowed`, up to rounding, and notes when nothing is left.
  void tighten(int variable, Interval allowed);
  /// Notes that the variable's bounds now stand for a row in which it had this coefficient.
  void weigh_bounds(int variable, double coefficient);
  /// The bounds of a variable as a row on its definition, in units in which the tolerance is no wider than it was.
  Row row_of_bounds(int variable, std::string name, Interval bounds, const Function& definition);
  /// Fixes a variable at a value to which every feasible point can move without harm.
  void fix_without_loss(int variable, double value);
  /// The row stays in its place, empty, until apply_eliminations.
  void remove_row(int i) { model.rows[i] = {}; }

  bool is_removed(int variable) const { return state_[variable] == State::removed; }
  bool is_in_ordered_set(int variable) const { return state_[variable] == State::in_ordered_set; }
  /// Until they are applied, eliminations may not depend on each other.
  bool can_eliminate(int variable, std::span<const LinearTerm> in_terms_of = {}) const;
  /// Replaces the variable by its definition at the next apply_eliminations. Its bounds are forgotten.
  /// If a coefficient would not be settled, the variable stays after all, with `source` or its definition as a row.
  void eliminate(int variable, Function definition, std::optional<Row> source = std::nullopt);
  /// Removes a variable that no function uses any more.
  void forget(int variable, Function definition);
  /// The variable stays, but the way back overwrites its value.
  void restore_as(int variable, Function definition) { way_back_.emplace_back(variable, std::move(definition)); }
  void apply_eliminations();

  /// Numbers what is left anew, and fills the problem's model and map. Only `watched` is of use afterwards.
  void finish(Problem& problem);

  Model model;
  bool infeasible = false;
  std::optional<WatchedPoint> watched;  ///< A point that the rules carry along, such as Options::known_point.

 private:
  enum class State : char { free, in_ordered_set, referenced, refused, removed };
  struct Elimination {
    std::size_t step = 0;  ///< Its place in way_back_.
    std::optional<Row> source;
  };

  void withdraw_refused(std::vector<const Function*>& definitions);
  VariableMap map_back(std::span<const int> new_number, int original_count);

  PresolveLimits* limits_;
  double feasibility_tolerance_;
  double integrality_tolerance_;
  std::vector<State> state_;
  std::map<int, double> bound_weights_;             // Powers of two, so that scaling by them is exact.
  std::vector<std::pair<int, Function>> way_back_;  // Read from the end.
  std::vector<Elimination> pending_;
  std::vector<PresolveReport::Count> counts_;
  long change_count_ = 0;
};

}  // namespace minlp

#pragma once

#include <span>
#include <vector>

#include "common/model/intervals/interval.hpp"
#include "common/model/model.hpp"
#include "common/search/subproblem.hpp"

namespace minlp {

/// A few binaries whose only job is to choose which linear rows hold: one rectangle lies left of another, or right, or
/// above, or below.
class Disjunction {
 public:
  /// The binaries appear in these rows and no others, and the rows have no other discrete variable.
  Disjunction(const Model& model, std::vector<int> binaries, std::span<const int> rows);

  std::span<const int> binaries() const { return binaries_; }
  /// The cases are the values of the binaries that the rows among them alone allow.
  int case_count() const { return static_cast<int>(cases_.size()); }
  double value_in(int which, std::size_t position) const { return (cases_[which].values >> position) & 1U; }
  bool is_open(int which, std::span<const double> lower, std::span<const double> upper) const;
  /// Writes the case into a point or one side of a box.
  void assign(int which, std::span<double> x) const;
  /// One change for each binary.
  std::vector<BoundChange> changes_for(int which) const;

  /// For each case, how far the continuous variables are from meeting the row that it violates most.
  void measure(std::span<const double> x, std::vector<double>& distances) const;

 private:
  struct Case {
    unsigned values = 0;
    std::vector<Interval> sides;  ///< What it leaves for each of forms_.
  };

  std::vector<int> binaries_;
  std::vector<std::vector<LinearTerm>> forms_;  ///< The rows' continuous parts, scaled to a largest coefficient of 1.
  std::vector<Case> cases_;
};

/// Empty unless most discrete variables of the model belong to one.
std::vector<Disjunction> find_disjunctions(const Model& model);

}  // namespace minlp

#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/model/model.hpp"

namespace minlp {

/// The weighted violation of linear rows at a binary point, and what flipping each variable would add to it.
class RowPenalties {
 public:
  /// The model's rows are linear.
  explicit RowPenalties(const Model& model);

  /// Every weight becomes 1.
  void start_at(std::span<const double> x);
  void flip(int variable);
  /// Adds to the weight of each violated row.
  void weigh_violated(double amount);

  bool is_feasible() const { return violated_.empty(); }
  double rise(int variable) const { return rises_[variable]; }
  /// The entries visited so far.
  std::int64_t steps() const { return steps_; }

 private:
  /// Divided by its mean coefficient.
  struct ScaledRow {
    std::vector<LinearTerm> terms;
    double lower = -infinity;
    double upper = infinity;
    double tolerance = 0;
    double largest = 0;  ///< Of its coefficients.
    double activity = 0;
    double weight = 1;
    int place = -1;  ///< In violated_.

    double violation_at(double value) const;
  };

  void add_rises(const ScaledRow& row, double weight);
  void note_violation(int i);

  std::vector<ScaledRow> rows_;
  std::vector<std::vector<LinearTerm>> columns_;  ///< LinearTerm::variable is the row.
  std::vector<double> directions_, rises_;
  std::vector<int> violated_;
  std::int64_t steps_ = 0;
};

}  // namespace minlp

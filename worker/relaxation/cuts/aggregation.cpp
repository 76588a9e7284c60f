#include <algorithm>
#include <cmath>

#include "worker/relaxation/cuts/separators.hpp"

namespace minlp {
namespace {

constexpr double least_fractionality = 0.01;
constexpr std::size_t most_tableau_rows = 200;
/// Multipliers below this share of the largest are left out of a tableau row.
constexpr double least_multiplier_share = 1e-11;
constexpr std::size_t longest_path = 6;
/// A row with less slack than this is tight, and a column nearer than this to a bound need not be eliminated.
constexpr double closeness = 1e-6;
constexpr double largest_multiplier = 1e4;

/// Builds the combinations of separate_paths.
class Path {
 public:
  Path(const DualSimplex& simplex, const ColumnBox& box, const RoundingCuts& rounding)
      : lp_(simplex.lp()), values_(simplex.values()), box_(box), rounding_(rounding), sum_(box.size()) {}

  bool is_tight(int row) const {
    return std::min(values_[row] - lp_.lower(row), lp_.upper(row) - values_[row]) <= closeness;
  }
  std::span<const LinearTerm> multipliers() const { return multipliers_; }

  void start(int row) {
    multipliers_.clear();
    sum_.clear();
    add({row, 1});
  }

  /// Eliminates the continuous column that is farthest from its bounds, by the shortest tight row that can.
  bool extend() {
    LinearTerm best{-1};
    double farthest = closeness;
    sum_.for_each([&](int j, double coefficient) {
      if (box_.is_integer[j] != 0 || rounding_.bound_distance(j) <= farthest) return;
      const LinearTerm row = row_to_eliminate(j, coefficient);
      if (row.variable < 0) return;
      best = row;
      farthest = rounding_.bound_distance(j);
    });
    if (best.variable >= 0) add(best);
    return best.variable >= 0;
  }

 private:
  LinearTerm row_to_eliminate(int column, double coefficient) const {
    LinearTerm best{-1};
    std::size_t best_rank = 0;
    const ScaledProgram& scaled = lp_.scaled();
    for (const auto& [i, scaled_entry] : scaled.column(column)) {
      const double entry = scaled_entry * scaled.unit(i) / scaled.unit(column);
      const double size = std::abs(coefficient / entry);
      if (!is_tight(i) || size > largest_multiplier || size < 1 / largest_multiplier) continue;
      const std::size_t rank = lp_.normal(i).size() + (lp_.lower(i) == lp_.upper(i) ? 0 : box_.lower.size());
      if (best.variable >= 0 && rank >= best_rank) continue;
      if (std::ranges::find(multipliers_, i, &LinearTerm::variable) != multipliers_.end()) continue;
      best = {i, -coefficient / entry};
      best_rank = rank;
    }
    return best;
  }

  void add(LinearTerm multiplier) {
    multipliers_.push_back(multiplier);
    for (const auto& [j, entry] : lp_.normal(multiplier.variable)) sum_.add(j, multiplier.coefficient * entry);
  }

  const LinearProgram& lp_;
  std::span<const double> values_;
  const ColumnBox& box_;
  const RoundingCuts& rounding_;
  SparseVector sum_;
  std::vector<LinearTerm> multipliers_;
};

}  // namespace

void separate_tableau_rows(DualSimplex& simplex, const ColumnBox& box, RoundingCuts& rounding,
                           std::vector<LpRow>& cuts) {
  std::vector<std::pair<double, int>> fractional;
  for (int j = 0; j < box.size(); ++j) {
    const double distance = std::abs(simplex.values()[j] - std::round(simplex.values()[j]));
    if (box.is_integer[j] != 0 && distance >= least_fractionality) fractional.emplace_back(-distance, j);
  }
  std::ranges::sort(fractional);
  fractional.resize(std::min(fractional.size(), most_tableau_rows));
  std::vector<LinearTerm> multipliers;
  for (const auto& [distance, j] : fractional) {
    const std::span<const LinearTerm> row = simplex.rows_defining(j);
    double largest = 0;
    for (const LinearTerm& term : row) largest = std::max(largest, std::abs(term.coefficient));
    multipliers.clear();
    for (const LinearTerm& term : row) {
      if (std::abs(term.coefficient) >= least_multiplier_share * largest) multipliers.push_back(term);
    }
    rounding.separate(multipliers, cuts);
  }
}

void separate_paths(const DualSimplex& simplex, const ColumnBox& box, RoundingCuts& rounding,
                    std::vector<LpRow>& cuts) {
  Path path(simplex, box, rounding);
  for (int i = box.size(); i < simplex.lp().first_cut(); ++i) {
    if (!path.is_tight(i)) continue;
    path.start(i);
    while (!rounding.separate(path.multipliers(), cuts) && path.multipliers().size() < longest_path && path.extend()) {
    }
  }
}

}  // namespace minlp

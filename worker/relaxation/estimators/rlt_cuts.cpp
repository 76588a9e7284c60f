// The slack of a linear row times the distance of a column from its bound is never negative (Sherali and Adams, 1990).
#include <cmath>

#include "common/model/intervals/rounding.hpp"
#include "common/model/sparse_vector.hpp"
#include "worker/lifting/row_products.hpp"
#include "worker/lifting/tolerances.hpp"
#include "worker/relaxation/estimators/separator.hpp"

namespace minlp {
namespace {

constexpr std::size_t longest_row = 120;
constexpr std::size_t most_rlt_cuts = 100;
constexpr std::size_t most_tries = 5000;

class RltCuts final : public Separator {
 public:
  explicit RltCuts(const Lifting& lifting)
      : linear_(lifting.linear), table_(lifting), rows_of_(lifting.column_count()), errors_(linear_.row_count()) {
    for (int i = 0; i < linear_.row_count(); ++i) {
      const std::vector<LinearTerm>& terms = linear_.rows[i].body.linear;
      if (terms.size() > longest_row) continue;
      for (const auto& [j, coefficient] : terms) {
        if (!table_.partners(j).empty()) rows_of_[j].push_back({i, coefficient});
      }
    }
  }

  void separate(const LiftedPoint& point, std::vector<LpRow>& cuts) override {
    const std::size_t first = cuts.size();
    activities_.assign(linear_.rows.size(), std::nan(""));
    tries_ = 0;
    for (int k = 0; k < linear_.variable_count() && tries_ < most_tries; ++k) {
      factor_ = (factor_ + 1) % linear_.variable_count();
      if (point.box().is_fixed(factor_)) continue;
      for (const auto& [j, product] : table_.partners(factor_)) {
        const double error = point.x[product] - point.x[j] * point.x[factor_];
        if (std::abs(error) <= point.tolerance * std::abs(point.x[product])) continue;
        for (const auto& [i, coefficient] : rows_of_[j]) errors_.add(i, coefficient * error);
      }
      errors_.drain([&](int i, double error) { multiply(i, error, point, cuts); });
    }
    keep_deepest(cuts, first, most_rlt_cuts, point.x);
  }

 private:
  /// `error` is by how much the row's products exceed their true values.
  void multiply(int i, double error, const LiftedPoint& point, std::vector<LpRow>& cuts) {
    const Row& row = linear_.rows[i];
    if (std::isnan(activities_[i])) activities_[i] = activity(row.body.linear, point.x.data());
    for (const double sign : {1.0, -1.0}) {
      const double side = sign > 0 ? row.upper : row.lower;
      const double direction = sign * error > 0 ? 1 : -1;
      const double bound = direction > 0 ? point.box().lower[factor_] : point.box().upper[factor_];
      const double true_product = sign * (side - activities_[i]) * direction * (point.x[factor_] - bound);
      if (!std::isfinite(side) || !std::isfinite(bound) || std::abs(error) <= true_product) continue;
      ++tries_;
      LpRow cut = product_of(row, sign, direction, point);
      if (finish_cut(cut, point) && efficacy(cut, point.x) > lifting_tolerance::least_rlt_efficacy)
        cuts.push_back(std::move(cut));
    }
  }

  /// sign × (terms - side) × d ≤ 0, with the distance d = direction × (factor - bound).
  LpRow product_of(const Row& row, double sign, double direction, const LiftedPoint& point) const {
    const Interval range = point.box()[factor_];
    const double bound = direction > 0 ? range.lower : range.upper;
    const double distance = direction * (point.x[factor_] - bound);
    LpRow cut{.upper = 0, .is_local = point.is_local(factor_)};
    double of_distance = -sign * (sign > 0 ? row.upper : row.lower);
    double size = std::abs(of_distance);
    for (const auto& [j, entry] : row.body.linear) {
      const double coefficient = sign * entry;
      if (const int product = table_.product(factor_, j); product >= 0) {
        cut.terms.push_back({product, direction * coefficient});
        cut.terms.push_back({j, -direction * coefficient * bound});
        continue;
      }
      // McCormick's better plane below coefficient × x × d.
      const double near = coefficient > 0 ? point.box().lower[j] : point.box().upper[j];
      const double far = coefficient > 0 ? point.box().upper[j] : point.box().lower[j];
      const double near_loss = std::isfinite(near) ? std::abs(point.x[j] - near) * distance : infinity;
      const bool takes_far = std::abs(point.x[j] - far) * (width(range) - distance) < near_loss;
      const double corner = coefficient * (takes_far ? far : near);
      of_distance += corner;
      size += std::abs(corner);
      cut.is_local = cut.is_local || point.is_local(j);
      if (!takes_far) continue;
      cut.terms.push_back({j, coefficient * width(range)});
      cut.upper += corner * width(range);
    }
    cut.terms.push_back({factor_, direction * of_distance});
    const double reach = std::isfinite(width(range)) ? magnitude(range) : std::abs(bound);
    cut.upper += direction * of_distance * bound + rounding_allowance * size * reach;
    return cut;
  }

  const Model& linear_;
  ProductTable table_;
  std::vector<std::vector<LinearTerm>> rows_of_;
  SparseVector errors_;
  std::vector<double> activities_;
  int factor_ = 0;
  std::size_t tries_ = 0;
};

}  // namespace

std::unique_ptr<Separator> make_rlt_cuts(const Lifting& lifting) { return std::make_unique<RltCuts>(lifting); }

}  // namespace minlp

// Where all the products of some columns are columns too, the square of any linear form of them is linear, and never
// negative. The form that is most negative at a point is an eigenvector (Sherali and Fraticelli, 2002).
#include <algorithm>
#include <cmath>

#include "common/model/algebra/signed_squares.hpp"
#include "common/model/intervals/rounding.hpp"
#include "worker/lifting/row_products.hpp"
#include "worker/lifting/tolerances.hpp"
#include "worker/relaxation/estimators/separator.hpp"

namespace minlp {
namespace {

constexpr std::size_t most_cuts = 50;
constexpr std::size_t most_cliques = 300;
constexpr std::size_t largest_clique = 6;

class EigenvectorCuts final : public Separator {
 public:
  explicit EigenvectorCuts(const Lifting& lifting) : table_(lifting) {
    for (int j = 0; j < lifting.column_count(); ++j) {
      const bool is_binary = table_.product(j, j) == j;
      if (table_.product(j, j) >= 0 && !is_binary && table_.partners(j).size() > 1) seeds_.push_back(j);
    }
  }

  void separate(const LiftedPoint& point, std::vector<LpRow>& cuts) override {
    const std::size_t first = cuts.size();
    for (std::size_t k = 0; k < std::min(seeds_.size(), most_cliques); ++k) {
      next_seed_ = (next_seed_ + 1) % seeds_.size();
      grow_clique(seeds_[next_seed_], point);
      if (clique_.size() > 1) cut_clique(point, cuts);
    }
    keep_deepest(cuts, first, most_cuts, point.x);
  }

 private:
  double error(int i, int j, const LiftedPoint& point) const {
    return point.x[table_.product(i, j)] - point.x[i] * point.x[j];
  }

  /// From the partners whose products with the seed are most wrong, for the ranges that they have.
  void grow_clique(int seed, const LiftedPoint& point) {
    ranking_.clear();
    for (const auto& [j, product] : table_.partners(seed)) {
      const double miss = std::abs(point.x[product] - point.x[j] * point.x[seed]);
      if (j == seed || table_.product(j, j) < 0 || miss <= point.tolerance * std::abs(point.x[product])) continue;
      ranking_.emplace_back(-miss / std::min(width(point.box()[j]), 1 + 2 * std::abs(point.x[j])), j);
    }
    std::ranges::sort(ranking_);
    clique_ = {seed};
    for (const auto& entry : ranking_) {
      if (clique_.size() >= largest_clique) break;
      const int j = entry.second;
      if (std::ranges::all_of(clique_, [&](int i) { return table_.product(i, j) >= 0; })) clique_.push_back(j);
    }
  }

  /// (v · (x - point))² ≥ 0, with v the lowest eigenvector of the products' errors.
  void cut_clique(const LiftedPoint& point, std::vector<LpRow>& cuts) const {
    std::vector<QuadraticTerm> form;
    for (const int i : clique_) {
      for (const int j : clique_) {
        if (i <= j) form.push_back({i, j, (i == j ? 1 : 2) * error(i, j, point)});
      }
    }
    const std::vector<LinearTerm> v = lowest_eigenvector(form);
    const double centre = activity(v, point.x.data());
    LpRow cut{.upper = centre * centre * (1 + rounding_allowance)};
    for (const auto& [i, a] : v) {
      cut.terms.push_back({i, 2 * centre * a});
      for (const auto& [j, b] : v) {
        // Slightly more of each square makes up for the rounding of the other coefficients.
        if (i <= j) cut.terms.push_back({table_.product(i, j), -(i == j ? 1 + rounding_allowance : 2) * a * b});
      }
    }
    if (finish_cut(cut, point) && efficacy(cut, point.x) > lifting_tolerance::least_eigenvector_efficacy)
      cuts.push_back(std::move(cut));
  }

  ProductTable table_;
  std::vector<int> seeds_;
  std::size_t next_seed_ = 0;
  std::vector<int> clique_;
  std::vector<std::pair<double, int>> ranking_;
};

}  // namespace

std::unique_ptr<Separator> make_eigenvector_cuts(const Lifting& lifting) {
  return std::make_unique<EigenvectorCuts>(lifting);
}

}  // namespace minlp

#include "worker/relaxation/estimators/separator.hpp"

#include <algorithm>
#include <cmath>

#include "common/model/algebra/functions.hpp"
#include "common/model/proof_tolerances.hpp"
#include "worker/lifting/tolerances.hpp"
#include "worker/tolerances.hpp"

namespace minlp {
namespace {

/// Adds the terms of each column. What is left of terms that cancel may come from data that disagree in their last
/// digits, and a cut of such rests alone would be scaled up to anything. So it moves into the side.
void gather_without_noise(LpRow& cut, const Box& box) {
  std::ranges::sort(cut.terms, {}, &LinearTerm::variable);
  std::size_t count = 0;
  for (std::size_t next = 0; next < cut.terms.size();) {
    const int j = cut.terms[next].variable;
    double sum = 0;
    double size = 0;
    for (; next < cut.terms.size() && cut.terms[next].variable == j; ++next) {
      sum = cancelling_sum(sum, cut.terms[next].coefficient);
      size += std::abs(cut.terms[next].coefficient);
    }
    if (sum == 0) continue;
    const double least = (sum * box[j]).lower;
    if (std::abs(sum) < propagation_slack * size && std::isfinite(least)) {
      cut.upper -= least;
    } else {
      cut.terms[count++] = {j, sum};
    }
  }
  cut.terms.resize(count);
}

}  // namespace

bool finish_cut(LpRow& cut, const LiftedPoint& point) {
  const Box& box = cut.is_local ? point.box() : point.domain.root();
  gather_without_noise(cut, box);
  if (!std::ranges::all_of(cut.terms, [](const LinearTerm& term) { return std::isfinite(term.coefficient); }))
    return false;
  remove_small_terms(cut, box, search_tolerance::least_cut_coefficient);
  double largest = 0;
  double smallest = infinity;
  for (const LinearTerm& term : cut.terms) {
    largest = std::max(largest, std::abs(term.coefficient));
    smallest = std::min(smallest, std::abs(term.coefficient));
  }
  if (largest == 0 || smallest < search_tolerance::least_unbounded_cut_coefficient * largest ||
      !(std::abs(cut.upper) < lifting_tolerance::largest_cut_side * largest)) {
    return false;
  }
  const double scale =
      std::sqrt(largest) * std::sqrt(std::max(smallest, search_tolerance::least_scaled_coefficient * largest));
  const double value = activity(cut.terms, point.x.data());
  return value - cut.upper > search_tolerance::least_cut_violation * scale +
                                 search_tolerance::least_relative_cut_violation * std::abs(value);
}

void keep_deepest(std::vector<LpRow>& cuts, std::size_t first, std::size_t count, std::span<const double> x) {
  if (cuts.size() <= first + count) return;
  std::vector<std::pair<double, std::size_t>> ranking;
  for (std::size_t k = first; k < cuts.size(); ++k) ranking.emplace_back(-efficacy(cuts[k], x), k);
  std::ranges::sort(ranking);
  std::vector<LpRow> kept;
  for (std::size_t k = 0; k < count; ++k) kept.push_back(std::move(cuts[ranking[k].second]));
  cuts.resize(first);
  std::ranges::move(kept, std::back_inserter(cuts));
}

}  // namespace minlp

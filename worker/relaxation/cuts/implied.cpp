#include <algorithm>
#include <cmath>

#include "worker/relaxation/cuts/separators.hpp"

namespace minlp {
namespace {

constexpr double least_efficacy = 1e-4;
constexpr double farthest_bound = 1e6;
/// A binary within this of 0 or 1 is not fractional.
constexpr double closeness = 1e-6;
constexpr double least_clique_excess = 1e-2;

/// A binary with one of its values.
struct Literal {
  int binary;
  int value;
  double truth;
};

}  // namespace

void separate_implied_bounds(std::span<const double> x, const ColumnBox& box, const Implications& implications,
                             std::vector<LpRow>& cuts) {
  for (int j = 0; j < box.size(); ++j) {
    if (x[j] - box.lower[j] < closeness && box.upper[j] - x[j] < closeness) continue;
    for (const double sign : {1.0, -1.0}) {
      // sign × x_j ≤ plain - gain × (truth of the implication's premise)
      const double plain = sign > 0 ? box.upper[j] : -box.lower[j];
      if (plain >= farthest_bound) continue;
      const auto gain_of = [&](const Implication& by) { return plain - (sign > 0 ? by.upper : -by.lower); };
      const std::span<const Implication> known = implications.on(j);
      const auto best =
          std::ranges::max_element(known, {}, [&](const Implication& by) { return gain_of(by) * by.truth(x); });
      if (best == known.end()) continue;
      const double gain = gain_of(*best);
      if (!(gain > closeness && gain < farthest_bound) || sign * x[j] <= plain - gain * best->truth(x)) continue;
      LpRow cut{.terms = {{j, sign}, {best->binary, best->value == 1 ? gain : -gain}},
                .upper = best->value == 1 ? plain : plain - gain};
      if (efficacy(cut, x) >= least_efficacy) cuts.push_back(std::move(cut));
    }
  }
}

// Greedily, from each literal of a fractional binary, by descending truth.
void separate_cliques(std::span<const double> x, const ColumnBox& box, const Implications& implications,
                      std::vector<LpRow>& cuts) {
  const auto excludes = [&](const Literal& a, const Literal& b) {
    const Implication range = implications.find(b.binary, a.binary, a.value, box);
    return b.value < range.lower || b.value > range.upper;
  };
  std::vector<Literal> rivals, clique;
  for (int j = 0; j < box.size(); ++j) {
    if (!box.is_binary(j) || x[j] < closeness || x[j] > 1 - closeness) continue;
    for (const int value : {0, 1}) {
      clique.assign(1, {j, value, value == 1 ? x[j] : 1 - x[j]});
      rivals.clear();
      for (const Implication& by : implications.on(j)) {
        if (value < by.lower || value > by.upper) rivals.push_back({by.binary, by.value, by.truth(x)});
      }
      std::ranges::stable_sort(rivals, std::greater{}, &Literal::truth);
      double total = clique.front().truth;
      for (const Literal& rival : rivals) {
        if (rival.truth < closeness && total < 1 + least_clique_excess) break;
        const auto conflicts = [&](const Literal& member) {
          return member.binary != rival.binary && (excludes(rival, member) || excludes(member, rival));
        };
        if (!std::ranges::all_of(clique, conflicts)) continue;
        clique.push_back(rival);
        total += rival.truth;
      }
      if (total < 1 + least_clique_excess || clique.size() < 3) continue;
      LpRow& cut = cuts.emplace_back(LpRow{.upper = 1});
      for (const Literal& member : clique) {
        cut.terms.push_back({member.binary, member.value == 1 ? 1.0 : -1.0});
        if (member.value == 0) cut.upper -= 1;
      }
    }
  }
}

}  // namespace minlp

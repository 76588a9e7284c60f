#include <algorithm>
#include <bitset>
#include <cmath>
#include <numeric>
#include <set>

#include "worker/relaxation/cuts/separators.hpp"
#include "worker/relaxation/cuts/tolerances.hpp"

namespace minlp {
namespace {

using cut_tolerance::capacity_margin;
using cut_tolerance::least_clique_excess;
using cut_tolerance::tightness;

constexpr std::size_t most_literals = 2048;
constexpr std::size_t most_cliques = 100;
/// A clique gains at most this many literals that are false at the point.
constexpr int most_extensions = 100;
constexpr std::int64_t most_clique_work = 30'000'000;
constexpr std::int64_t most_extension_work = 5'000'000;

// A literal is 2 × binary + value.

/// Which literals exclude each other, by an implication or by a row.
class Conflicts {
 public:
  /// `lp` may be null.
  Conflicts(const LinearProgram& lp, const ColumnBox& box, const Implications& implications)
      : lp_(lp), box_(box), implications_(implications), rows_(lp.first_cut() - box.size()) {}

  /// May visit a literal more than once.
  template <class Visit>
  void for_each_rival(int literal, Visit&& visit) {
    const int j = literal / 2;
    const int value = literal % 2;
    for (const Implication& by : implications_.on(j)) {
      if ((value < by.lower || value > by.upper) && box_.is_binary(by.binary)) visit(2 * by.binary + by.value);
    }
    work += 20 + 4 * std::ssize(implications_.on(j));
    const ScaledProgram& scaled = lp_.scaled();
    for (const auto& [i, scaled_entry] : scaled.column(j)) {
      if (i >= lp_.first_cut()) continue;
      const double entry = scaled_entry * scaled.unit(i) / scaled.unit(j);
      // The literal uses up slack on the upper side if it raises the activity.
      const bool raises = (entry > 0) == (value == 1);
      const RowSlack& row = slack_of(i);
      const double left = (raises ? row.above : row.below) - std::abs(entry);
      if (!(row.largest > left)) continue;
      for (const auto& [k, coefficient] : lp_.normal(i)) {
        if (k == j || std::abs(coefficient) <= left || !box_.is_binary(k)) continue;
        visit(2 * k + ((coefficient > 0) == raises ? 1 : 0));
      }
      work += 5 * std::ssize(lp_.normal(i));
    }
  }

  std::int64_t work = 0;

 private:
  /// From the least activity to the upper side, and from the greatest to the lower, with a margin.
  struct RowSlack {
    double above = 0, below = 0;
    double largest = -1;  ///< Of the binaries' coefficients; negative until asked for.
  };

  const RowSlack& slack_of(int i) {
    RowSlack& row = rows_[i - box_.size()];
    if (row.largest >= 0) return row;
    row = {lp_.upper(i), -lp_.lower(i), 0};
    for (const auto& [j, coefficient] : lp_.normal(i)) {
      if (coefficient == 0) continue;
      const double least = coefficient * (coefficient > 0 ? box_.lower[j] : box_.upper[j]);
      const double most = coefficient * (coefficient > 0 ? box_.upper[j] : box_.lower[j]);
      row.above += capacity_margin * std::abs(least) - least;
      row.below += capacity_margin * std::abs(most) + most;
      if (box_.is_binary(j)) row.largest = std::max(row.largest, std::abs(coefficient));
    }
    row.above += tightness * row.largest;
    row.below += tightness * row.largest;
    work += 8 * std::ssize(lp_.normal(i));
    return row;
  }

  const LinearProgram& lp_;
  const ColumnBox& box_;
  const Implications& implications_;
  std::vector<RowSlack> rows_;
};

double truth(int literal, std::span<const double> x) { return literal % 2 == 1 ? x[literal / 2] : 1 - x[literal / 2]; }

/// The literals of the fractional binaries, the truest first.
std::vector<int> fractional_literals(std::span<const double> x, const ColumnBox& box) {
  std::vector<int> literals;
  for (int j = 0; j < box.size(); ++j) {
    if (box.is_binary(j) && x[j] > tightness && x[j] < 1 - tightness)
      literals.insert(literals.end(), {2 * j, 2 * j + 1});
  }
  const auto is_rather_fractional = [&](int a, int b) { return std::abs(x[a / 2] - 0.5) < std::abs(x[b / 2] - 0.5); };
  if (literals.size() > most_literals) {
    std::ranges::stable_sort(literals, is_rather_fractional);
    literals.resize(most_literals);
  }
  std::ranges::stable_sort(literals, std::greater{}, [&](int literal) { return truth(literal, x); });
  return literals;
}

/// Greedily from each literal, by descending truth. The most violated come first.
std::set<std::pair<double, std::vector<int>>> violated_cliques(std::span<const double> x, const ColumnBox& box,
                                                               Conflicts& conflicts) {
  const std::vector<int> literals = fractional_literals(x, box);
  const auto count = static_cast<int>(literals.size());
  std::vector<int> places(count > 0 ? 2 * box.size() : 0, -1);
  for (int place = 0; place < count; ++place) places[literals[place]] = place;
  std::vector<std::bitset<most_literals>> rivals(count);
  for (int place = 0; place < count && conflicts.work < most_clique_work; ++place) {
    conflicts.for_each_rival(literals[place], [&](int rival) {
      if (places[rival] >= 0) rivals[place][places[rival]] = rivals[places[rival]][place] = true;
    });
  }
  std::set<std::pair<double, std::vector<int>>> cliques;
  for (int seed = 0; seed < count; ++seed) {
    std::bitset<most_literals> candidates = rivals[seed];
    if (candidates.none()) continue;
    std::vector<int> clique{literals[seed]};
    for (int place = 0; place < count; ++place) {
      if (!candidates[place]) continue;
      clique.push_back(literals[place]);
      candidates &= rivals[place];
    }
    conflicts.work += count + 40 * std::ssize(clique);
    std::ranges::sort(clique);
    double total = 0;
    for (const int literal : clique) total += truth(literal, x);
    if (total >= 1 + least_clique_excess && clique.size() >= 3) cliques.emplace(-total, std::move(clique));
  }
  return cliques;
}

/// Adds rivals of all members, those with the least reduced cost first.
void extend(std::vector<int>& clique, std::span<const double> reduced_costs, Conflicts& conflicts,
            std::vector<char>& is_rival, std::int64_t work_limit) {
  std::vector<int> candidates;
  conflicts.for_each_rival(clique.front(), [&](int rival) { candidates.push_back(rival); });
  const auto keep_rivals_of = [&](int member) {
    for (const int literal : candidates) is_rival[literal] = 0;
    conflicts.for_each_rival(member, [&](int rival) { is_rival[rival] = 1; });
    std::erase_if(candidates, [&](int literal) { return is_rival[literal] == 0 || literal / 2 == member / 2; });
  };
  for (std::size_t k = 1; k < clique.size() && !candidates.empty(); ++k) keep_rivals_of(clique[k]);
  const auto cost = [&](int literal) { return reduced_costs.empty() ? 0 : std::abs(reduced_costs[literal / 2]); };
  for (int k = 0; k < most_extensions && !candidates.empty() && conflicts.work < work_limit; ++k) {
    clique.push_back(std::ranges::min(candidates, {}, cost));
    keep_rivals_of(clique.back());
  }
}

void add_clique_cuts(std::span<const double> x, std::span<const double> reduced_costs, const ColumnBox& box,
                     Conflicts& conflicts, std::vector<LpRow>& cuts) {
  std::vector<char> is_rival;
  std::size_t count = 0;
  const auto cliques = violated_cliques(x, box, conflicts);
  const std::int64_t work_limit = conflicts.work + most_extension_work;
  for (const auto& [score, members] : cliques) {
    if (++count > most_cliques) break;
    std::vector<int> clique = members;
    is_rival.resize(2 * static_cast<std::size_t>(box.size()));
    if (conflicts.work < work_limit) extend(clique, reduced_costs, conflicts, is_rival, work_limit);
    std::ranges::sort(clique);
    LpRow& cut = cuts.emplace_back(LpRow{.upper = 1});
    for (const int literal : clique) {
      cut.terms.push_back({literal / 2, literal % 2 == 1 ? 1.0 : -1.0});
      if (literal % 2 == 0) cut.upper -= 1;
    }
  }
}

}  // namespace

std::int64_t separate_cliques(const DualSimplex& simplex, const ColumnBox& box, const Implications& implications,
                              std::vector<LpRow>& cuts) {
  Conflicts conflicts(simplex.lp(), box, implications);
  add_clique_cuts(simplex.values(), simplex.reduced_costs(), box, conflicts, cuts);
  return conflicts.work + 5 * std::int64_t{box.size()};
}

}  // namespace minlp

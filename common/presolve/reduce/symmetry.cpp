// Rows that keep one point of each set that the model's symmetries map onto each other: a leader is at least as large
// as the rest of its orbit, and later orbits are those of the symmetries that leave it in place (Liberti and Ostrowski,
// 2014; Salvagnin, 2018). They all hold at the lexicographically largest point of the set, with the leaders first. In a
// linear model, further rows order whole blocks of binaries in that sense, as an orbitope does (Friedman, 2007).
#include <algorithm>
#include <map>
#include <numeric>
#include <tuple>
#include <utility>

#include "common/model/algebra/functions.hpp"
#include "common/model/linear_model.hpp"
#include "common/model/symmetry/automorphisms.hpp"
#include "common/presolve/reduce/rules.hpp"
#include "common/presolve/usage.hpp"

namespace minlp {
namespace {

constexpr std::int64_t most_arcs = 40'000;
constexpr std::int64_t most_work = 6'000'000;
/// An orbit is given up after so many members in a row could not be reached.
constexpr int most_failures = 2;
/// Blocks are compared by so many binaries. The weights double with each.
constexpr int compared_binaries = 8;

using Permutation = std::vector<int>;

/// `a` and `b` exchange one block with two others, and the result exchanges those. It is a symmetry in any case.
Permutation conjugate(const Permutation& a, const Permutation& b) {
  Permutation result(a.size());
  for (std::size_t j = 0; j < a.size(); ++j) result[a[j]] = a[b[j]];
  return result;
}

struct Orbit {
  int leader = 0;
  std::vector<int> followers;
  std::vector<Permutation> images;  ///< For each follower, a symmetry that takes the leader there.

  bool has_follower(int j) const { return std::ranges::binary_search(followers, j); }
};

class SymmetryBreaker {
 public:
  SymmetryBreaker(Workspace& work, const ColouredGraph& graph)
      : work_(work),
        model_(work.model),
        is_linear_(has_only_linear_functions(model_)),
        automorphisms_(graph, most_work),
        initial_(model_.initial_point()),
        is_tried_(model_.variables.size()) {}

  void run() {
    for (std::vector<int> members; !automorphisms_.is_exhausted() && !(members = next_class()).empty();) {
      // The user's start meets the new rows.
      Orbit orbit = orbit_in(members, *std::ranges::max_element(members, {}, [&](int j) { return initial_[j]; }));
      if (orbit.followers.empty()) {
        for (const int j : members) is_tried_[j] = 1;
        continue;
      }
      automorphisms_.pin(orbit.leader);
      for (const int j : orbit.followers) is_tried_[j] = is_binary(model_.variables[j]) ? 1 : 0;
      orbits_.push_back(std::move(orbit));
    }
    for (std::size_t k = 0; k < orbits_.size(); ++k) add_rows(k);
    if (orbits_.empty()) return;
    choose_order();
    std::vector<Permutation> used;
    for (const Orbit& orbit : orbits_) {
      used.insert(used.end(), orbit.images.begin(), orbit.images.end());
      for (std::size_t k = 0; k < orbit.images.size() && is_linear_; ++k) {
        order_blocks(used.emplace_back(k == 0 ? orbit.images[0] : conjugate(orbit.images[k - 1], orbit.images[k])));
      }
    }
    if (work_.watched) move_to_representative(work_.watched->x, used);
  }

 private:
  /// The rest of the last orbit, so that its members end up sorted, or else the largest class. Where a binary leads,
  /// its followers are mostly 0, and would make poor leaders.
  std::vector<int> next_class() const {
    std::map<std::uint64_t, std::vector<int>> classes;
    for (int j = 0; j < model_.variable_count(); ++j) {
      if (is_tried_[j] == 0) classes[automorphisms_.class_of(j)].push_back(j);
    }
    const auto merit = [&](const std::vector<int>& members) {
      const bool goes_on = !orbits_.empty() && orbits_.back().has_follower(members[0]);
      return std::tuple(goes_on, members.size(), -members[0]);
    };
    std::vector<int> best;
    for (auto& [name, members] : classes) {
      if (members.size() > 1 && (best.empty() || merit(members) > merit(best))) best = std::move(members);
    }
    return best;
  }

  Orbit orbit_in(const std::vector<int>& members, int leader) {
    Orbit orbit{leader};
    int failures = 0;
    for (const int j : members) {
      if (j == leader || failures >= most_failures) continue;
      const std::optional<std::vector<int>> image = automorphisms_.find(leader, j);
      failures = image ? 0 : failures + 1;
      if (!image) continue;
      orbit.followers.push_back(j);
      orbit.images.emplace_back(image->begin(), image->begin() + model_.variable_count());
    }
    return orbit;
  }

  /// Leaves out what follows from the next orbit's rows.
  void add_rows(std::size_t k) {
    const Orbit& orbit = orbits_[k];
    const bool has_heir = k + 1 < orbits_.size() && orbit.has_follower(orbits_[k + 1].leader);
    for (const int j : orbit.followers) {
      if (has_heir && orbits_[k + 1].has_follower(j)) continue;
      Row row{.name = "symmetry", .lower = 0, .body = {.linear = {{orbit.leader, 1}, {j, -1}}}};
      std::ranges::sort(row.body.linear, {}, &LinearTerm::variable);
      work_.model.rows.push_back(std::move(row));
      work_.count("symmetries broken");
    }
  }

  void choose_order() {
    std::vector<char> is_leader(model_.variables.size());
    for (const Orbit& orbit : orbits_) {
      order_.push_back(orbit.leader);
      is_leader[orbit.leader] = 1;
    }
    for (int j = 0; j < model_.variable_count(); ++j) {
      if (is_leader[j] == 0) order_.push_back(j);
    }
  }

  /// The first binaries that the symmetry moves, read as a binary number, are no less than their images.
  void order_blocks(const Permutation& image) {
    Row row{.name = "symmetry", .lower = 0};
    std::vector<int> compared;
    for (const int j : order_) {
      if (image[j] == j || (image[image[j]] == j && std::ranges::count(compared, image[j]) > 0)) continue;
      if (!is_binary(model_.variables[j]) || std::ssize(compared) == compared_binaries) break;
      for (LinearTerm& term : row.body.linear) term.coefficient *= 2;
      row.body.linear.insert(row.body.linear.end(), {{j, 1}, {image[j], -1}});
      compared.push_back(j);
    }
    gather_terms(row.body.linear);
    if (compared.size() < 2 || row.body.linear.empty()) return;
    work_.model.rows.push_back(std::move(row));
    work_.count("symmetries broken");
  }

  /// Applies the symmetries for as long as one makes the point lexicographically larger. It then meets all new rows.
  void move_to_representative(std::vector<double>& x, std::span<const Permutation> symmetries) const {
    const auto enlarges = [&](const Permutation& image) {
      const auto first = std::ranges::find_if(order_, [&](int j) { return x[image[j]] != x[j]; });
      return first != order_.end() && x[image[*first]] > x[*first];
    };
    for (auto found = std::ranges::find_if(symmetries, enlarges); found != symmetries.end();
         found = std::ranges::find_if(symmetries, enlarges)) {
      const std::vector<double> before = x;
      for (std::size_t j = 0; j < found->size(); ++j) x[j] = before[(*found)[j]];
    }
  }

  Workspace& work_;
  const Model& model_;
  const bool is_linear_;
  Automorphisms automorphisms_;
  std::vector<double> initial_;
  std::vector<char> is_tried_;
  std::vector<Orbit> orbits_;
  std::vector<int> order_;  ///< In which points are compared.
};

/// Far cheaper than the graph, which a model without such a pair does not need.
bool has_two_variables_alike(const Model& model) {
  std::vector<std::tuple<double, double, double, Domain>> looks;
  for (const Variable& variable : model.variables)
    looks.emplace_back(0, variable.lower, variable.upper, variable.domain);
  for (const auto& [j, coefficient] : model.objective.linear) std::get<0>(looks[j]) = coefficient;
  std::ranges::sort(looks);
  return std::ranges::adjacent_find(looks) != looks.end();
}

}  // namespace

void break_symmetries(Workspace& work) {
  if (!work.model.graph.black_boxes().empty() || work.model.variable_count() > most_arcs) return;
  if (!has_two_variables_alike(work.model)) return;
  std::vector<char> is_pinned(work.model.variables.size());
  for (int j = 0; j < work.model.variable_count(); ++j) {
    is_pinned[j] = work.is_removed(j) || work.is_in_ordered_set(j) ? 1 : 0;
  }
  if (const auto graph = graph_of(work.model, is_pinned, most_arcs)) SymmetryBreaker(work, *graph).run();
}

}  // namespace minlp

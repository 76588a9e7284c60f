// Rows that keep one point of each set that the model's symmetries map onto each other: a leader is at least as large
// as the rest of its orbit, and later orbits are those of the symmetries that leave it in place (Liberti and Ostrowski,
// 2014; Salvagnin, 2018).
#include <algorithm>
#include <map>
#include <utility>

#include "common/model/symmetry/automorphisms.hpp"
#include "common/presolve/reduce/rules.hpp"
#include "common/presolve/usage.hpp"

namespace minlp {
namespace {

constexpr std::int64_t most_arcs = 40'000;
constexpr std::int64_t most_work = 6'000'000;
/// An orbit is given up after so many members in a row could not be reached.
constexpr int most_failures = 2;

struct Orbit {
  int leader = 0;
  std::vector<int> followers;

  bool has_follower(int j) const { return std::ranges::binary_search(followers, j); }
};

class SymmetryBreaker {
 public:
  SymmetryBreaker(Workspace& work, const ColouredGraph& graph)
      : work_(work),
        model_(work.model),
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
    std::vector<double> representative;
    int failures = 0;
    for (const int j : members) {
      if (j == leader || failures >= most_failures) continue;
      const std::optional<std::vector<int>> image = automorphisms_.find(leader, j);
      failures = image ? 0 : failures + 1;
      if (!image) continue;
      orbit.followers.push_back(j);
      if (!work_.watched) continue;
      const std::vector<double>& x = work_.watched->x;
      if (x[j] <= (representative.empty() ? x : representative)[leader]) continue;
      representative = x;
      for (int v = 0; v < model_.variable_count(); ++v) representative[v] = x[(*image)[v]];
    }
    if (!representative.empty()) work_.watched->x = std::move(representative);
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

  Workspace& work_;
  const Model& model_;
  Automorphisms automorphisms_;
  std::vector<double> initial_;
  std::vector<char> is_tried_;
  std::vector<Orbit> orbits_;
};

}  // namespace

void break_symmetries(Workspace& work) {
  if (!work.model.graph.black_boxes().empty() || work.model.variable_count() > most_arcs) return;
  std::vector<char> is_pinned(work.model.variables.size());
  for (int j = 0; j < work.model.variable_count(); ++j) {
    is_pinned[j] = work.is_removed(j) || work.is_in_ordered_set(j) ? 1 : 0;
  }
  if (const auto graph = graph_of(work.model, is_pinned, most_arcs)) SymmetryBreaker(work, *graph).run();
}

}  // namespace minlp

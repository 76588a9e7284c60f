// Clique merging (Achterberg, Bixby, Gu, Rothberg and Weninger, 2020, section 5.4): x + y <= 1, y + z <= 1 and
// x + z <= 1 become x + y + z <= 1, which is one row and a tighter relaxation.
#include <algorithm>

#include "common/presolve/reduce/rules.hpp"
#include "common/presolve/usage.hpp"

namespace minlp {
namespace {

// In members of cliques that are read.
constexpr long most_clique_work = 3'000'000;

/// 2 j stands for x_j, and 2 j + 1 for 1 - x_j.
using Literal = int;

/// At most one of the literals is 1.
struct Clique {
  int row = 0;
  std::vector<Literal> literals;
  bool is_whole_row = false;  ///< The row says nothing else, so it may be rewritten.
};

// The literals of sign × row <= side, if it allows any one of them and no two.
std::vector<Literal> exclusive_literals(const Model& model, const Function& body, double sign, double side) {
  std::vector<Literal> literals;
  Rounded capacity = Rounded::datum(side);
  Rounded smallest{infinity};
  double largest = 0;
  for (const auto& [j, coefficient] : body.linear) {
    if (!is_binary(model.variables[j])) return {};
    const Rounded size = Rounded::datum(std::abs(coefficient));
    literals.push_back(2 * j + (sign * coefficient < 0 ? 1 : 0));
    if (sign * coefficient < 0) capacity = capacity + size;
    if (size.value < smallest.value) smallest = size;
    largest = std::max(largest, size.value);
  }
  const bool excludes_pairs = (smallest + smallest - capacity).range().lower > feasibility_tolerance;
  return literals.size() > 1 && excludes_pairs && largest <= capacity.value ? literals : std::vector<Literal>{};
}

class CliqueMerger {
 public:
  explicit CliqueMerger(Workspace& work) : work_(work), cliques_of_(2 * work.model.variables.size()) {
    for (int i = 0; i < work.model.row_count(); ++i) {
      const Row& row = work.model.rows[i];
      if (!row.body.is_linear()) continue;
      const Interval sides = allowed_for_terms(row);
      if (sides.upper < infinity)
        add({i, exclusive_literals(work.model, row.body, 1, sides.upper), std::isinf(sides.lower)});
      if (sides.lower > -infinity)
        add({i, exclusive_literals(work.model, row.body, -1, -sides.lower), std::isinf(sides.upper)});
    }
    marks_.resize(std::max(cliques_of_.size(), cliques_.size()));
  }

  void run() {
    for (std::size_t k = 0; k < cliques_.size() && work_left_ > 0 && !work_.must_stop(); ++k) {
      if (!cliques_[k].is_whole_row) continue;
      const std::vector<Literal> larger = extended(cliques_[k].literals);
      // A longer row is worth its nonzeros only if it replaces another.
      if (drop_rows_within(larger, k)) rewrite(cliques_[k], larger);
    }
    work_.apply_eliminations();
  }

 private:
  void add(Clique clique) {
    if (clique.literals.empty()) return;
    for (const Literal literal : clique.literals) cliques_of_[literal].push_back(cliques_.size());
    cliques_.push_back(std::move(clique));
  }

  /// The literals of other variables that exclude this one, with repeats.
  std::vector<Literal> neighbours(Literal literal) {
    std::vector<Literal> found;
    for (const std::size_t k : cliques_of_[literal])
      found.insert(found.end(), cliques_[k].literals.begin(), cliques_[k].literals.end());
    work_left_ -= std::ssize(found);
    std::erase_if(found, [&](Literal other) { return other / 2 == literal / 2; });
    return found;
  }

  void keep_neighbours(Literal literal, std::vector<Literal>& candidates) {
    const std::vector<Literal> near = neighbours(literal);
    for (const Literal other : near) marks_[other] = 1;
    std::erase_if(candidates, [&](Literal other) { return marks_[other] == 0; });
    for (const Literal other : near) marks_[other] = 0;
  }

  std::vector<Literal> extended(std::vector<Literal> literals) {
    std::vector<Literal> candidates = neighbours(literals[0]);
    for (std::size_t k = 1; !candidates.empty() && work_left_ > 0; ++k) {
      if (k == literals.size()) literals.push_back(candidates[0]);
      keep_neighbours(literals[k], candidates);
    }
    std::ranges::sort(literals);
    return literals;
  }

  bool drop_rows_within(std::span<const Literal> literals, std::size_t own) {
    bool has_dropped = false;
    for (const Literal literal : literals) {
      work_left_ -= std::ssize(cliques_of_[literal]);
      for (const std::size_t k : cliques_of_[literal]) {
        if (++marks_[k] < std::ssize(cliques_[k].literals) || k == own || !cliques_[k].is_whole_row) continue;
        cliques_[k].is_whole_row = false;
        work_.remove_row(cliques_[k].row);
        work_.count("rows merged into cliques");
        has_dropped = true;
      }
    }
    for (const Literal literal : literals) {
      for (const std::size_t k : cliques_of_[literal]) marks_[k] = 0;
    }
    return has_dropped;
  }

  void rewrite(Clique& clique, std::span<const Literal> literals) {
    Row& row = work_.model.rows[clique.row];
    row = {.name = std::move(row.name), .upper = 1};
    for (const Literal literal : literals) {
      row.body.linear.push_back({literal / 2, literal % 2 == 0 ? 1.0 : -1.0});
      row.upper -= literal % 2;
    }
    clique.is_whole_row = false;
  }

  Workspace& work_;
  std::vector<Clique> cliques_;  ///< As the rows first were. Each stays true.
  std::vector<std::vector<std::size_t>> cliques_of_;
  std::vector<int> marks_;  ///< By literal or by clique. All zero between calls.
  long work_left_ = most_clique_work;
};

}  // namespace

void merge_cliques(Workspace& work) { CliqueMerger(work).run(); }

}  // namespace minlp

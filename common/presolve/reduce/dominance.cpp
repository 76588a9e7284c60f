// Dominated columns (Gamrath, Koch, Martin, Miltenberger and Weninger, 2015). If moving a unit from y to x harms no row
// and costs nothing, some optimum has x at its upper bound or y at its lower. Only data are compared, so nothing
// rounds.
#include <algorithm>

#include "common/presolve/reduce/rules.hpp"
#include "common/presolve/tolerances.hpp"
#include "common/presolve/usage.hpp"

namespace minlp {
namespace {

// In entries that are compared.
constexpr long most_dominance_work = 2'000'000;

struct Entry {
  int row = 0;
  double coefficient = 0;
};

class DominanceSearch {
 public:
  explicit DominanceSearch(Workspace& work)
      : work_(work), model_(work.model), facts_(model_), columns_(columns_of(model_)), entries_(columns_.size()) {
    for (int i = 0; i < model_.row_count(); ++i) {
      const Row& row = model_.rows[i];
      for (const auto& [j, coefficient] : row.body.linear) entries_[j].push_back({i, coefficient});
      const auto below = [&](double sign, double side) {
        return (Rounded::datum(side) + largest_value(facts_, row.body, -sign)).range().upper;
      };
      slacks_.push_back({below(-1, -row.lower), below(1, row.upper)});
    }
  }

  void run() {
    for (int y = 0; y < model_.variable_count() && work_left_ > 0 && !work_.must_stop(); ++y) {
      const Row* row = is_candidate(y) && presolve_tolerance::is_plain_bound(model_.variables[y].lower)
                           ? shortest_row_that_needs(y)
                           : nullptr;
      if (row == nullptr) continue;
      const auto found =
          std::ranges::find_if(row->body.linear, [&](const LinearTerm& term) { return replaces(term.variable, y); });
      if (found == row->body.linear.end()) continue;
      const double lower = model_.variables[y].lower;
      if (work_.watched) work_.watched->x[found->variable] += work_.watched->x[y] - lower;
      work_.fix_without_loss(y, lower);
      work_.count("dominated columns");
    }
  }

 private:
  /// How far the body may move from its extremes before it passes each side.
  struct Slack {
    double down = 0;
    double up = 0;
  };

  bool is_candidate(int j) const {
    const Variable& variable = model_.variables[j];
    return !columns_[j].is_nonlinear && work_.can_eliminate(j) && variable.lower < variable.upper &&
           variable.domain != Domain::finite_set;
  }

  /// What replaces y must be in each row that a fall of y harms.
  const Row* shortest_row_that_needs(int y) const {
    const Row* shortest = nullptr;
    for (const auto& [i, coefficient] : entries_[y]) {
      const Row& row = model_.rows[i];
      if (std::isinf(coefficient > 0 ? row.lower : row.upper)) continue;
      if (shortest == nullptr || row.body.linear.size() < shortest->body.linear.size()) shortest = &row;
    }
    return shortest;
  }

  bool replaces(int x, int y) {
    --work_left_;
    const Variable& better = model_.variables[x];
    const Variable& worse = model_.variables[y];
    if (x == y || columns_[x].cost > columns_[y].cost || !is_candidate(x) ||
        (better.is_discrete() && !worse.is_discrete()))
      return false;
    const bool are_binary = is_binary(better) && is_binary(worse);
    if (better.upper < infinity && !are_binary) return false;
    bool has_slack = better.upper == infinity;
    auto a = entries_[x].begin();
    auto b = entries_[y].begin();
    while (a != entries_[x].end() || b != entries_[y].end()) {
      --work_left_;
      const int i = std::min(a != entries_[x].end() ? a->row : model_.row_count(),
                             b != entries_[y].end() ? b->row : model_.row_count());
      const double of_x = a != entries_[x].end() && a->row == i ? a++->coefficient : 0;
      const double of_y = b != entries_[y].end() && b->row == i ? b++->coefficient : 0;
      if (of_x != of_y && std::isfinite(of_x > of_y ? model_.rows[i].upper : model_.rows[i].lower)) return false;
      // Two binaries that cannot both be 1 leave x slack for y's unit.
      const double slack = of_x > 0 ? slacks_[i].up : slacks_[i].down;
      has_slack =
          has_slack || (of_x * of_y > 0 && std::abs(of_x + of_y) > slack + feasibility_tolerance * std::abs(of_x));
    }
    return has_slack;
  }

  Workspace& work_;
  const Model& model_;
  NodeFacts facts_;
  std::vector<Column> columns_;
  std::vector<std::vector<Entry>> entries_;
  std::vector<Slack> slacks_;
  long work_left_ = most_dominance_work;
};

}  // namespace

void fix_dominated_columns(Workspace& work) {
  DominanceSearch(work).run();
  remove_fixed_variables(work);
}

}  // namespace minlp

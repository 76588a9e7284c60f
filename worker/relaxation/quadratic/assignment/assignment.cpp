#include "worker/relaxation/quadratic/assignment/assignment.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/model/proof_tolerances.hpp"
#include "worker/relaxation/quadratic/assignment/box_cache.hpp"
#include "worker/relaxation/quadratic/assignment/pair_costs.hpp"

namespace minlp::quadratic {
namespace {

using Cell = PairCosts::Cell;

constexpr std::size_t cost_cache_bytes = std::size_t{64} << 20;
/// No permutation costs 2 to this power, which leaves room for the sums of forbidden cells.
constexpr int cost_bits = 42;
constexpr Cost forbidden = Cost{4} << cost_bits;
/// Sweeps go on while, at the pace of the last, so many more would close the node.
constexpr double sweep_patience = 6;
constexpr double root_sweep_patience = 100;
constexpr int most_ascents = 300;

/// The costs of a box, and the cells of the whole table that it has taken.
struct Partial {
  PairCosts costs;
  std::vector<Cell> taken;
};

class AssignmentRelaxator final : public Relaxator {
 public:
  AssignmentRelaxator(QuadraticModel model, AssignmentTable table)
      : model_(std::move(model)), table_(std::move(table)), whole_{PairCosts(table_.size)} {
    read_costs();
  }

  std::string_view name() const override { return "engine/assignment"; }

  BoxBound bound(const BoxRequest& request) override {
    const std::int64_t work_before = work();
    BoxBound result{.bound = infinity};
    const Box box({request.lower.begin(), request.lower.end()}, {request.upper.begin(), request.upper.end()});
    const Partial* parent = cache_.find(box);
    if (parent == nullptr && request.depth > 0) catch_up(request);
    Partial partial = restrict(parent != nullptr ? *parent : whole_, box);
    result.is_paused = !ascend(partial.costs, request, static_cast<double>(work_before) + request.work_limit);
    result.bound = value_of_cost(partial.costs.constant());
    if (result.bound < request.cutoff) {
      result.points.push_back(point_of(partial, box));
      if (!result.is_paused) branch(partial.costs, box, request.cutoff, result);
      const std::size_t bytes = partial.costs.bytes();
      cache_.store(box, std::move(partial), bytes, static_cast<int>(result.children.size()));
    }
    result.work = work() - work_before;
    return result;
  }

 private:
  std::int64_t work() const { return work_ + solver_.work(); }
  Cell cell_of(int variable) const {
    return {table_.cells[variable] / table_.size, table_.cells[variable] % table_.size};
  }
  int variable_at(Cell cell) const { return table_.variable_at(cell.row, cell.column); }

  /// The unit is a power of two, and costs are rounded down to it, so the bound needs no allowance for rounding.
  void read_costs() {
    double largest = 0;
    for (const QuadraticTerm& term : std::span(model_.objective).subspan(1))
      largest = std::max(largest, std::abs(term.coefficient));
    int exponent = 0;
    std::frexp(largest * (table_.size + 2) * table_.size, &exponent);
    unit_ = std::ldexp(1.0, std::max(exponent - cost_bits, std::numeric_limits<double>::min_exponent));
    for (const auto& [i, j, q] : std::span(model_.objective).subspan(1)) {
      const auto cost = static_cast<Cost>(std::floor(q / unit_));
      const Cell b = cell_of(j);
      if (i == unit_variable || i == j) {
        whole_.costs.single(b) += cost;
      } else if (const Cell a = cell_of(i); a.row != b.row && a.column != b.column) {
        whole_.costs.pair(a, b) += cost / 2;
        whole_.costs.pair(b, a) += cost - cost / 2;
      }
    }
    whole_.costs.make_nonnegative();
  }

  double value_of_cost(Cost cost) const {
    if (cost > forbidden / 2) return infinity;
    const double value = model_.objective.front().coefficient + unit_ * static_cast<double>(cost);
    return model_.grid.round_up(value - proof_tolerance::epsilon * std::abs(value));
  }

  /// Assigns the cells that the box fixes at 1, and forbids those that it fixes at 0.
  Partial restrict(const Partial& parent, const Box& box) {
    std::optional<Partial> partial;
    const auto present = [&]() -> const Partial& { return partial ? *partial : parent; };
    for (int i = parent.costs.size(); i-- > 0 && present().costs.size() > 1;) {
      for (int j = 0; j < present().costs.size(); ++j) {
        const Cell cell = present().costs.original({i, j});
        if (variable_at(cell) < 0 || box.lower[variable_at(cell)] <= 0) continue;
        partial = Partial{present().costs.assign({i, j}), present().taken};
        partial->taken.push_back(cell);
        work_ += static_cast<std::int64_t>(partial->costs.bytes() / 3);
        break;
      }
    }
    if (!partial) partial = parent;
    for (int i = 0; i < partial->costs.size(); ++i) {
      for (int j = 0; j < partial->costs.size(); ++j) {
        Cost& cost = partial->costs.single({i, j});
        if (!is_open(partial->costs.original({i, j}), box)) cost = std::max(cost, forbidden);
      }
    }
    work_ += 20 * std::int64_t{box.size()};
    return std::move(*partial);
  }

  bool is_open(Cell cell, const Box& box) const {
    return variable_at(cell) < 0 ? cell.row >= table_.real_rows : box.upper[variable_at(cell)] >= 1;
  }

  /// A worker that did not solve the root ascends the whole table once, for all nodes that come without an ancestor.
  void catch_up(const BoxRequest& request) {
    if (std::exchange(has_caught_up_, true)) return;
    whole_ = restrict(whole_, model_.box);
    ascend(whole_.costs, {.cutoff = request.cutoff, .stop = request.stop}, infinity);
  }

  /// False if it has to pause.
  bool ascend(PairCosts& costs, const BoxRequest& request, double work_limit) {
    const double target = (model_.grid.enough_for(request.cutoff) - model_.objective.front().coefficient) / unit_;
    const double patience = request.depth == 0 ? root_sweep_patience : sweep_patience;
    const Cost first = costs.constant();
    for (int sweep = 0; sweep < most_ascents; ++sweep) {
      const Cost before = costs.constant();
      costs.ascend(solver_);
      work_ += static_cast<std::int64_t>(costs.bytes() / 2);
      if (value_of_cost(costs.constant()) >= request.cutoff) break;
      const auto constant = static_cast<double>(costs.constant());
      // Without a cutoff, the gain so far stands in for the gap.
      const double gap =
          target < infinity ? target - constant : patience / sweep_patience * (constant - static_cast<double>(first));
      const bool is_slow = patience * (constant - static_cast<double>(before)) <= gap;
      if (is_slow && (sweep > 0 || costs.size() < 3)) break;
      if (request.stop.reached() || (static_cast<double>(work()) >= work_limit && !is_slow)) return false;
    }
    return true;
  }

  std::vector<double> point_of(const Partial& partial, const Box& box) const {
    std::vector<double> x = box.lower;
    std::vector<Cell> cells = partial.taken;
    for (int i = 0; i < partial.costs.size(); ++i) cells.push_back(partial.costs.original({i, solver_.column_of(i)}));
    for (const Cell cell : cells) {
      if (variable_at(cell) >= 0) x[variable_at(cell)] = 1;
    }
    return x;
  }

  /// Closes the cells that cost too much, and makes a child for each open cell of the row or column where the gaps that
  /// they leave promise the smallest tree.
  void branch(PairCosts& costs, const Box& box, double cutoff, BoxBound& result) const {
    struct Line {
      std::vector<std::pair<Cost, int>> cells;  ///< Their costs and variables.
      double effort = 0;
      bool can_branch = true;
    };
    const int size = costs.size();
    const double gap = (model_.grid.enough_for(cutoff) - model_.objective.front().coefficient) / unit_ -
                       static_cast<double>(costs.constant());
    std::vector<Line> lines(2 * static_cast<std::size_t>(size));
    for (int i = 0; i < size; ++i) {
      for (int j = 0; j < size; ++j) {
        const int variable = variable_at(costs.original({i, j}));
        const Cost cost = costs.single({i, j});
        if (!is_open(costs.original({i, j}), box)) continue;
        if (value_of_cost(costs.constant() + cost) >= cutoff) {
          if (variable >= 0) result.changes.push_back({variable, 0, 0});
          continue;
        }
        const double left = 1 - static_cast<double>(cost) / gap;
        for (Line* line : {&lines[i], &lines[size + j]}) {
          line->cells.emplace_back(cost, variable);
          line->effort += left * left;
          line->can_branch = line->can_branch && variable >= 0 && !box.is_fixed(variable);
        }
      }
    }
    std::erase_if(lines, [](const Line& line) { return !line.can_branch; });
    if (lines.empty()) return;
    Line& best = *std::ranges::min_element(lines, {}, &Line::effort);
    std::ranges::sort(best.cells, std::greater{});
    for (const auto& [cost, variable] : best.cells) result.children.push_back({{variable, 1, 1}});
  }

  const QuadraticModel model_;
  const AssignmentTable table_;
  Partial whole_;
  bool has_caught_up_ = false;
  double unit_ = 1;
  BoxCache<Partial> cache_{cost_cache_bytes};
  LinearAssignment solver_;
  std::int64_t work_ = 0;
};

}  // namespace

std::unique_ptr<Relaxator> make_assignment_relaxator(QuadraticModel model, AssignmentTable table) {
  return std::make_unique<AssignmentRelaxator>(std::move(model), std::move(table));
}

}  // namespace minlp::quadratic

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <vector>

#include "worker/heuristics/binary_polynomial.hpp"
#include "worker/heuristics/heuristic.hpp"
#include "worker/heuristics/row_penalties.hpp"
#include "worker/tolerances.hpp"

namespace minlp {
namespace {

/// The steps that cost as much as an iteration: these, and one for each operation of the model.
constexpr double least_steps_per_iteration = 2000;
/// A walk ends after so many flips for each variable have not bettered its best point.
constexpr int patience_per_variable = 30;
/// A flipped variable stays for a random number of flips, up to the least tenure and a share of the variables.
constexpr int least_tenure = 5;
constexpr std::array tenure_shares{0.02, 0.05, 0.1, 0.2};
/// The shares of the variables in which a walk's start differs from the incumbent.
constexpr std::array shakes{0.05, 0.1, 0.2, 0.5};
/// The price of violation falls by this factor at each feasible point.
constexpr double price_decay = 0.97;
/// At each infeasible point the violated rows get dearer by one of these shares of a typical flip's rise.
constexpr std::array surcharges{0.01, 0.03, 0.1};

bool is_binary(const Variable& variable) {
  return variable.domain == Domain::integer && variable.lower == 0 && variable.upper == 1;
}

/// Glover's tabu search, for a polynomial in binary variables under linear rows. Each step takes the best flip that
/// does not undo a recent one. Rows may be violated at a price, which rises until they hold again, so that a swap or a
/// longer exchange arises from single flips.
class Tabu final : public Heuristic {
 public:
  explicit Tabu(HeuristicWorkspace& workspace)
      : workspace_(workspace), random_(workspace.random), size_(workspace.model.variable_count()) {
    const Model& model = workspace.model;
    const auto is_linear = [](const Row& row) { return row.body.is_linear(); };
    if (!model.ordered_sets.empty() || !std::ranges::all_of(model.variables, is_binary)) return;
    if (!std::ranges::all_of(model.rows, is_linear)) return;
    objective_ = BinaryPolynomial::of(model, model.objective);
    if (objective_) rows_.emplace(model);
  }

  bool is_ready() const override { return objective_.has_value(); }

  void run(const HeuristicNode& node, Relaxation& /*relaxation*/) override {
    const double steps_per_iteration = least_steps_per_iteration + workspace_.model.graph.size();
    if (patience_ <= 0) start_walk(node);
    best_.clear();
    for (; patience_ > 0 && workspace_.work_left() > 0; --patience_) {
      const std::int64_t before = objective_->steps() + rows_->steps();
      step();
      const std::int64_t steps = objective_->steps() + rows_->steps() - before + size_;
      workspace_.charge(static_cast<double>(steps) / steps_per_iteration);
      if (flips_ % size_ == 0 && workspace_.context.stop().reached()) break;
    }
    if (!best_.empty()) workspace_.context.offer(best_);
  }

 private:
  void start_walk(const HeuristicNode& node) {
    const Solution* incumbent = workspace_.context.incumbent();
    const double shake = random_.pick(shakes);
    std::vector<double> x(size_);
    for (int j = 0; j < size_; ++j) {
      const bool keeps_incumbent = incumbent != nullptr && !random_.chance(2 * shake);
      const double chance = keeps_incumbent ? incumbent->x[j] : (workspace_.model.rows.empty() ? 0.5 : node.x[j]);
      x[j] = random_.chance(chance) ? 1 : 0;
    }
    objective_->start_at(x);
    rows_->start_at(x);
    double sum = 0;
    for (int j = 0; j < size_; ++j) sum += std::abs(objective_->rise(j));
    typical_rise_ = sum > 0 ? sum / size_ : 1;
    price_ = 1;
    surcharge_ = random_.pick(surcharges);
    tenure_ = least_tenure + static_cast<int>(random_.pick(tenure_shares) * size_);
    tenure_ = std::min(tenure_, 1 + size_ / 2);
    free_from_.assign(size_, 0);
    patience_ = patience_per_variable * size_;
    best_value_ = infinity;
    note_point();
  }

  void step() {
    const int j = best_flip();
    ++flips_;
    if (j < 0) return;
    free_from_[j] = flips_ + 1 + random_.below(tenure_);
    objective_->flip(j);
    rows_->flip(j);
    note_point();
    if (rows_->is_feasible()) {
      price_ = std::max(search_tolerance::least_tabu_price, price_ * price_decay);
    } else {
      rows_->weigh_violated(surcharge_ / price_);
    }
  }

  /// The scan starts at a random place, which breaks ties.
  int best_flip() {
    const double price = price_ * typical_rise_;
    int best = -1;
    double least = infinity;
    const auto scan = [&](int first, int last) {
      for (int j = first; j < last; ++j) {
        const double rise = objective_->rise(j) + price * rows_->rise(j);
        if (rise >= least || (free_from_[j] > flips_ && !aspires(j))) continue;
        least = rise;
        best = j;
      }
    };
    const int middle = random_.below(size_);
    scan(middle, size_);
    scan(0, middle);
    return best;
  }

  bool aspires(int j) const {
    return rows_->is_feasible() && rows_->rise(j) <= 0 && is_better(objective_->value() + objective_->rise(j));
  }
  bool is_better(double value) const {
    return value + search_tolerance::least_improvement * std::abs(value) < best_value_;
  }

  void note_point() {
    if (!rows_->is_feasible() || !is_better(objective_->value())) return;
    best_value_ = objective_->value();
    patience_ = patience_per_variable * size_;
    if (best_value_ < workspace_.context.cutoff()) best_.assign(objective_->x().begin(), objective_->x().end());
  }

  HeuristicWorkspace& workspace_;
  Random& random_;
  const int size_;
  std::optional<BinaryPolynomial> objective_;
  std::optional<RowPenalties> rows_;
  std::int64_t flips_ = 0;
  std::vector<double> best_;  ///< Of this run, if it beats the incumbent.

  // The walk, which goes on from one run to the next.
  std::vector<std::int64_t> free_from_;
  int patience_ = 0;
  int tenure_ = 0;
  double typical_rise_ = 1;
  double price_ = 1;
  double surcharge_ = 0;
  double best_value_ = infinity;
};

}  // namespace

std::unique_ptr<Heuristic> make_tabu(HeuristicWorkspace& workspace) { return std::make_unique<Tabu>(workspace); }

}  // namespace minlp

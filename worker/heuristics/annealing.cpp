#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "worker/heuristics/heuristic.hpp"
#include "worker/heuristics/start_sampler.hpp"
#include "worker/heuristics/walker.hpp"

namespace minlp {
namespace {

/// The walker's steps that cost as much as an iteration, and those that a move costs beside its evaluations.
constexpr double steps_per_iteration = 400;
constexpr int steps_of_a_move = 10;
constexpr int stages = 30;
constexpr int most_moves_of_a_stage_per_variable = 20;
/// The last stage's temperature over the first's, which is the typical rise of a move.
constexpr double total_cooling = 0.03;
constexpr int calibration_moves = 40;
/// Further variables that may move to repair the rows that a move has broken.
constexpr int most_repairs = 3;
/// The price of violation changes by this factor in each move: up while infeasible, down while feasible.
constexpr double price_change = 1.01;
constexpr double least_price = 1;
constexpr double most_price = 1e6;

/// Simulated annealing by steps and swaps, for models where discrete values settle the point and no NLP is needed.
class Annealing final : public Heuristic {
 public:
  explicit Annealing(HeuristicWorkspace& workspace) : workspace_(workspace), random_(workspace.random) {
    if (Walker::suits(workspace.model)) walker_.emplace(workspace.model);
  }

  bool is_ready() const override { return walker_.has_value(); }

  void run(const HeuristicNode& node, Relaxation& /*relaxation*/) override {
    const std::int64_t first_step = steps();
    if (walker_->start_at(choose_start(node))) anneal();
    workspace_.charge(static_cast<double>(steps() - first_step) / steps_per_iteration);
  }

 private:
  std::vector<double> choose_start(const HeuristicNode& node) {
    workspace_.enter_root();
    const Box& box = workspace_.domain.box();
    std::vector<double> x(node.x.begin(), node.x.end());
    const Solution* incumbent = workspace_.context.incumbent();
    const int kind = runs_++ % 3;
    if (kind == 1 && incumbent != nullptr) x = incumbent->x;
    if (kind == 2) x = sample_box(box.lower, box.upper, random_);
    for (const int j : workspace_.discrete) x[j] = workspace_.nearest(j, x[j]);
    return x;
  }

  void anneal() {
    const auto steps_of_a_stage = static_cast<std::int64_t>(workspace_.work_left() * steps_per_iteration / stages);
    const std::int64_t most_moves = most_moves_of_a_stage_per_variable * std::ssize(workspace_.discrete);
    best_objective_ = infinity;
    price_ = least_price;
    double temperature = typical_rise();
    for (int stage = 0; stage < stages && !workspace_.context.stop().reached(); ++stage) {
      const std::int64_t last_step = steps() + steps_of_a_stage;
      for (std::int64_t k = 0; k < most_moves && steps() < last_step; ++k) step(temperature);
      temperature *= std::pow(total_cooling, 1.0 / stages);
    }
    if (best_objective_ < infinity) workspace_.context.offer(best_);
  }

  /// The lower quartile, which a few huge changes do not sway.
  double typical_rise() {
    std::vector<double> rises;
    const double objective = walker_->objective();
    for (int k = 0; k < calibration_moves; ++k) {
      if (propose() && walker_->objective() != objective) rises.push_back(std::abs(walker_->objective() - objective));
      walker_->reject();
    }
    std::ranges::sort(rises);
    return rises.empty() ? 1 : rises[rises.size() / 4];
  }

  /// Metropolis's rule, on the objective in units of the temperature plus the priced violation.
  void step(double temperature) {
    const double objective = walker_->objective();
    const double violation = walker_->violation();
    const double tolerated_rise = -std::log1p(-random_.uniform());
    if (propose() && (walker_->objective() - objective) / temperature + price_ * (walker_->violation() - violation) <=
                         tolerated_rise) {
      walker_->accept();
    } else {
      walker_->reject();
    }
    price_ =
        std::clamp(walker_->is_feasible() ? price_ / price_change : price_ * price_change, least_price, most_price);
    if (walker_->is_feasible() && walker_->objective() < best_objective_) {
      best_objective_ = walker_->objective();
      best_ = walker_->point();
    }
  }

  /// Steps one variable, and then others that bring the rows it has broken back towards their ranges.
  bool propose() {
    ++moves_;
    int last = random_.pick(workspace_.discrete);
    const int direction = random_.sign();
    if (!take_step(last, can_step(last, direction) ? direction : -direction)) return false;
    for (int k = 0; k < most_repairs && !walker_->is_feasible(); ++k) {
      const auto [partner, side] = find_repair(last);
      if (partner < 0) break;
      if (!take_step(partner, side)) return false;
      last = partner;
    }
    return true;
  }

  /// A variable and its direction; -1 if none was found.
  std::pair<int, int> find_repair(int moved) {
    const std::span<const Walker::Entry> entries = walker_->entries_of(moved);
    const std::size_t first = random_.below(entries.size());
    for (std::size_t k = 0; k < entries.size(); ++k) {
      const int row = entries[(first + k) % entries.size()].function;
      const double excess = walker_->excess(row);
      if (excess == 0) continue;
      const std::span<const LinearTerm> terms = walker_->terms_of(row);
      const std::size_t first_term = random_.below(terms.size());
      for (std::size_t t = 0; t < terms.size(); ++t) {
        const auto [j, coefficient] = terms[(first_term + t) % terms.size()];
        const int side = coefficient == 0 ? random_.sign() : (coefficient * excess > 0 ? -1 : +1);
        if (j != moved && can_step(j, side)) return {j, side};
      }
    }
    return {-1, 0};
  }

  bool can_step(int j, int direction) const {
    const Variable& variable = workspace_.model.variables[j];
    return direction > 0 ? walker_->value_of(j) < variable.upper : walker_->value_of(j) > variable.lower;
  }

  bool take_step(int j, int direction) {
    return can_step(j, direction) &&
           walker_->move(j, workspace_.model.variables[j].step(walker_->value_of(j), direction));
  }

  std::int64_t steps() const { return walker_->steps() + steps_of_a_move * moves_; }

  HeuristicWorkspace& workspace_;
  Random& random_;
  std::optional<Walker> walker_;
  std::vector<double> best_;
  double best_objective_ = infinity;
  double price_ = least_price;
  std::int64_t moves_ = 0;
  int runs_ = 0;
};

}  // namespace

std::unique_ptr<Heuristic> make_annealing(HeuristicWorkspace& workspace) {
  return std::make_unique<Annealing>(workspace);
}

}  // namespace minlp

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "worker/heuristics/heuristic.hpp"
#include "worker/heuristics/start_sampler.hpp"
#include "worker/tolerances.hpp"

namespace minlp {
namespace {

constexpr int moves_of_a_run = 5;
constexpr int moves_of_a_walk_per_variable = 4;
constexpr int uphill_moves_of_a_walk = 3;

/// Moves one or two discrete variables of the incumbent by a step, keeps the others where propagation allows, which
/// turns a move into a swap where a row demands it, and solves for the continuous variables.
class LocalSearch final : public Heuristic {
 public:
  explicit LocalSearch(HeuristicWorkspace& workspace) : workspace_(workspace), order_(workspace.discrete) {}

  bool is_ready() const override { return workspace_.context.incumbent() != nullptr; }

  void run(const HeuristicNode& /*node*/, Relaxation& relaxation) override {
    for (int k = 0; k < moves_of_a_run && !workspace_.is_exhausted(); ++k) try_a_move(relaxation);
  }

 private:
  void try_a_move(Relaxation& relaxation) {
    Random& random = workspace_.random;
    const Box& box = workspace_.domain.box();
    const double cutoff = next_threshold();
    std::vector<double> x = current_.x;
    workspace_.enter_root();
    workspace_.charge(1);
    random.shuffle(order_);
    const std::size_t moved = std::min<std::size_t>(order_.size(), random.chance(0.5) ? 1 : 2);
    for (const int j : std::span(order_).first(moved)) {
      const int direction = x[j] <= box.lower[j] ? +1 : (x[j] >= box.upper[j] ? -1 : random.sign());
      const double value = workspace_.model.variables[j].step(x[j], direction);
      if (!std::isfinite(value) || !workspace_.fix(j, value, cutoff)) return;
    }
    if (!workspace_.fix_in_turn(order_, x, cutoff)) return;
    // What a move switches on starts at zero, which is often a stationary point.
    if (!workspace_.nearly_convex && random.chance(0.5)) x = sample_near(x, box.lower, box.upper, random);
    const std::optional<double> value = workspace_.complete(x, &relaxation);
    if (!value || *value >= cutoff) return;
    if (uphill_moves_ > 0) --uphill_moves_;
    current_ = {*value, {workspace_.completed().begin(), workspace_.completed().end()}};
  }

  /// The objective below which a move is taken. On a nonconvex model no tree will correct a poor incumbent, so
  /// when a descent has gained nothing, the next begins with a few moves uphill (iterated local search).
  double next_threshold() {
    const Solution& incumbent = *workspace_.context.incumbent();
    const bool is_new =
        incumbent.objective < origin_ - search_tolerance::least_improvement * std::abs(incumbent.objective);
    if (workspace_.nearly_convex || is_new || moves_left_ == 0) {
      current_ = incumbent;
      origin_ = incumbent.objective;
      moves_left_ = moves_of_a_walk_per_variable * static_cast<int>(order_.size());
      uphill_moves_ = is_new ? 0 : uphill_moves_of_a_walk;
    }
    --moves_left_;
    return workspace_.nearly_convex ? workspace_.context.cutoff() : (uphill_moves_ > 0 ? infinity : current_.objective);
  }

  HeuristicWorkspace& workspace_;
  std::vector<int> order_;
  Solution current_;
  double origin_ = infinity;  ///< The incumbent's objective when the walk began.
  int moves_left_ = 0;
  int uphill_moves_ = 0;
};

}  // namespace

std::unique_ptr<Heuristic> make_local_search(HeuristicWorkspace& workspace) {
  return std::make_unique<LocalSearch>(workspace);
}

}  // namespace minlp

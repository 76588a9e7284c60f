#include <algorithm>
#include <cmath>
#include <vector>

#include "worker/branching/branching_rule.hpp"
#include "worker/heuristics/heuristic.hpp"

namespace minlp {
namespace {

constexpr int most_repairs = 10;

/// Fixes the discrete variables one by one with propagation, then solves the NLP that is left.
class Rounding final : public Heuristic {
 public:
  explicit Rounding(HeuristicWorkspace& workspace) : workspace_(workspace), order_(workspace.discrete) {}

  /// Nearest and randomised rounding take turns, and while no point is known upward rounding follows them. The last two
  /// can switch on what a big-M row keeps near zero.
  void run(const HeuristicNode& node, Relaxation& relaxation) override {
    round(node, relaxation, runs_++ % 2 == 0 ? Direction::nearest : Direction::random);
    if (workspace_.context.incumbent() == nullptr) round(node, relaxation, Direction::up);
  }

 private:
  enum class Direction : std::uint8_t { nearest, random, up };

  void round(const HeuristicNode& node, Relaxation& relaxation, Direction direction) {
    workspace_.enter(node.lower, node.upper);
    target_.assign(node.x.begin(), node.x.end());
    if (direction != Direction::nearest) move_target(direction);
    // The largest value of a choice among binaries goes first, and propagation settles the others.
    std::ranges::stable_sort(order_, std::greater{}, [&](int j) { return priority(j, node.x[j]); });
    if (fix_with_repair()) workspace_.complete(target_, &relaxation);
  }

  /// Each try begins with the variables at which the earlier ones came to a dead end.
  bool fix_with_repair() {
    const NodeDomain::Mark start = workspace_.domain.mark();
    for (int repairs = workspace_.context.incumbent() == nullptr ? most_repairs : 0;; --repairs) {
      if (workspace_.fix_in_turn(order_, target_, workspace_.context.cutoff())) return true;
      if (repairs == 0 || workspace_.is_exhausted()) return false;
      workspace_.domain.undo(start);
    }
  }

  void move_target(Direction direction) {
    for (const int j : order_) {
      const Variable& variable = workspace_.model.variables[j];
      const double floor = variable.floor(target_[j]);
      const double ceiling = variable.ceiling(target_[j]);
      if (!std::isfinite(ceiling - floor)) continue;
      const double threshold =
          direction == Direction::up ? floor + integrality_tolerance : workspace_.random.uniform(floor, ceiling);
      target_[j] = threshold < target_[j] ? ceiling : floor;
    }
  }

  double priority(int j, double x) const {
    const Variable& variable = workspace_.model.variables[j];
    return (target_[j] > variable.lower ? 1 : 0) - std::min(1.0, std::abs(x - variable.ceiling(target_[j])));
  }

  HeuristicWorkspace& workspace_;
  std::vector<int> order_;
  std::vector<double> target_;
  int runs_ = 0;
};

}  // namespace

std::unique_ptr<Heuristic> make_rounding(HeuristicWorkspace& workspace) {
  return std::make_unique<Rounding>(workspace);
}

}  // namespace minlp

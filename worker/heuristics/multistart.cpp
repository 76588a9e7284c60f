#include <utility>
#include <vector>

#include "worker/heuristics/dive.hpp"
#include "worker/heuristics/heuristic.hpp"
#include "worker/heuristics/start_sampler.hpp"

namespace minlp {
namespace {

constexpr double near_incumbent_share = 0.4;

/// Solves a nonconvex model from a random point, and dives from the local optimum that it reaches.
class Multistart final : public Heuristic {
 public:
  explicit Multistart(HeuristicWorkspace& workspace) : workspace_(workspace), order_(workspace.discrete) {}

  void run(const HeuristicNode& node, Relaxation& relaxation) override {
    const Box& box = workspace_.domain.box();
    Random& random = workspace_.random;
    workspace_.enter_root();
    // An LP's point is near the best of its node, which no random point is likely to be.
    if (!relaxation.is_exact()) {
      dive_from(node.x);
      return;
    }
    // The root's solve moved the user's start well inside its bounds, and this one does not.
    if (order_.empty() && workspace_.starts_by_barrier() && !std::exchange(has_tried_given_start_, true)) {
      return dive_from(workspace_.model.initial_point());
    }
    // The bounds that the rows and the incumbent imply are where a better point must lie.
    if (!workspace_.propagate_all(workspace_.context.cutoff())) return;

    const Solution* incumbent = workspace_.context.incumbent();
    const std::vector<double> start = incumbent != nullptr && random.chance(near_incumbent_share)
                                          ? sample_near(incumbent->x, box.lower, box.upper, random)
                                          : sample_box(box.lower, box.upper, random);
    // A relaxation can draw every start to the same few optima, so some starts keep their own discrete values.
    if (!order_.empty() && random.chance(0.5)) {
      random.shuffle(order_);
      if (workspace_.fix_in_turn(order_, start, workspace_.context.cutoff())) {
        workspace_.complete_cold(start);
        return;
      }
      workspace_.domain.undo(0);
    }
    dive_from(start);
  }

 private:
  void dive_from(std::span<const double> x) {
    const auto rule = [this](const Candidate& candidate) { return prefer_at_random(workspace_.random, candidate); };
    Dive(workspace_, workspace_.nlp(), rule).run(start_at(x));
  }

  HeuristicWorkspace& workspace_;
  std::vector<int> order_;
  bool has_tried_given_start_ = false;
};

}  // namespace

std::unique_ptr<Heuristic> make_multistart(HeuristicWorkspace& workspace) {
  return std::make_unique<Multistart>(workspace);
}

}  // namespace minlp

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "worker/branching/branching_rule.hpp"
#include "worker/heuristics/heuristic.hpp"
#include "worker/heuristics/incidence.hpp"
#include "worker/heuristics/start_sampler.hpp"

namespace minlp {
namespace {

constexpr double first_free_share = 0.3;
/// A nonconvex node is dear, so that its first neighbourhoods have no more variables than this.
constexpr double first_free_count = 40;
constexpr double least_free_share = 0.01;
constexpr double most_free_share = 0.9;
/// A neighbourhood grows by this factor when it was searched to the end in vain, and shrinks when it was too large.
constexpr double growth = 1.25;
// A linear model first gets the search of its cheap variables, then that of its roundings, and each again in turn.
constexpr int runs_for_each_cheap_search = 3;
constexpr int runs_for_each_enclosure = 5;
constexpr double first_cheap_share = 0.2;
/// Of the starts on a nonconvex model: those that are random, and of them those that keep the continuous values.
constexpr double random_start_share = 0.7;
constexpr double keeps_continuous_share = 0.5;
/// With more variables a random start seldom reaches a feasible point within the budget.
constexpr int small_neighbourhood_model = 300;
constexpr double random_start_share_when_large = 0.2;

constexpr double least_wide_range = 100;
constexpr double radius_growth = 4;
constexpr double largest_radius = 200;

double adapted(double free_share, bool was_complete) {
  return std::clamp(was_complete ? free_share * growth : free_share / growth, least_free_share, most_free_share);
}

bool is_wide(const Variable& variable) {
  return variable.domain == Domain::integer && variable.upper - variable.lower >= least_wide_range;
}

/// Fixes most discrete variables and hands the rest to the real search.
class Neighbourhood final : public Heuristic {
 public:
  explicit Neighbourhood(HeuristicWorkspace& workspace) : workspace_(workspace), incidence_(workspace.model) {
    const double share_of_few = first_free_count / static_cast<double>(workspace.discrete.size());
    free_share_.fill(workspace.nearly_convex ? first_free_share : std::min(first_free_share, share_of_few));
  }

  void run(const HeuristicNode& node, Relaxation& relaxation) override {
    if (workspace_.linear && turns_++ % runs_for_each_cheap_search == 0)
      return search_cheap_variables(node, relaxation);
    workspace_.enter_root();
    if (workspace_.context.incumbent() == nullptr || (workspace_.linear && calls_++ % runs_for_each_enclosure == 0)) {
      if (enclose(node.x, 0)) search(node.x);
      return;
    }
    if (has_wide_ranges_ && !std::exchange(was_around_root_, true)) return search_around_root();
    was_around_root_ = false;
    const Solution centre = *workspace_.context.incumbent();
    const auto kind = static_cast<Kind>(runs_++ % kind_count);
    double& free_share = free_share_[kind];
    const std::vector<int> order = kind == disagreeing ? by_disagreement(centre.x, node.x) : by_connection();
    const bool is_complete = !fix_all_but_first(order, free_share, centre.x) ||
                             search(workspace_.nearly_convex ? centre.x : start_near(centre.x));
    if (workspace_.context.incumbent()->objective < centre.objective) return;
    free_share = adapted(free_share, is_complete);
  }

 private:
  enum Kind : std::uint8_t { disagreeing, connected, kind_count };

  /// Berthold's RENS: every rounding of x, and of what lies within the radius.
  bool enclose(std::span<const double> x, double radius) {
    std::vector<BoundChange> changes;
    for (const int j : workspace_.discrete) {
      const Variable& variable = workspace_.model.variables[j];
      const double reach = (is_wide(variable) ? radius : 0) - integrality_tolerance;
      changes.push_back({j, variable.floor(x[j] - reach), variable.ceiling(x[j] + reach)});
    }
    return workspace_.narrow(changes, infinity);
  }

  /// A tree moves integers with wide ranges one step at a time, and can drift far from the relaxation's optimum. So
  /// boxes around that are searched, of each size in turn.
  void search_around_root() {
    if (root_x_.empty()) {
      Relaxation& nlp = workspace_.nlp();
      if (workspace_.solve(nlp, start_at(workspace_.context.incumbent()->x)).feasible) {
        root_x_.assign(nlp.x().begin(), nlp.x().end());
      }
    }
    if (!root_x_.empty() && enclose(root_x_, radius_)) search(root_x_);
    radius_ = radius_ < largest_radius ? radius_growth * radius_ : radius_growth;
  }

  /// Leaves free the variables with the least reduced costs, and fixes the others where the LP has them.
  void search_cheap_variables(const HeuristicNode& node, Relaxation& relaxation) {
    workspace_.enter(node.lower, node.upper);
    if (workspace_.solve(relaxation, node.start).status != NlpStatus::optimal) return;
    const std::span<const double> costs = relaxation.reduced_gradient();
    const std::vector<double> x(relaxation.x().begin(), relaxation.x().end());
    std::vector<int> order = workspace_.discrete;
    std::ranges::stable_sort(order, {}, [&](int j) { return std::abs(costs[j]); });
    const auto kept = static_cast<std::size_t>(cheap_share_ * static_cast<double>(order.size()));
    std::vector<BoundChange> changes;
    for (const int j : std::span(order).subspan(kept)) {
      if (x[j] == workspace_.model.variables[j].nearest(x[j])) changes.push_back({j, x[j], x[j]});
    }
    workspace_.enter_root();
    const bool is_complete = !workspace_.narrow(changes, workspace_.context.cutoff()) || search(x);
    cheap_share_ = adapted(cheap_share_, is_complete);
  }

  /// RINS (Danna, Rothberg and Le Pape): first the variables in which the relaxation differs from the incumbent.
  std::vector<int> by_disagreement(std::span<const double> centre, std::span<const double> x) {
    std::vector<int> order = by_connection();
    std::stable_partition(order.begin(), order.end(),
                          [&](int j) { return std::abs(centre[j] - x[j]) > integrality_tolerance; });
    return order;
  }

  /// Row by row from a random variable, so that the variables that are left free can trade with each other.
  std::vector<int> by_connection() {
    std::vector<int> order = incidence_.spread(workspace_.random.pick(workspace_.discrete), workspace_.random);
    std::erase_if(order, [&](int j) { return !workspace_.model.variables[j].is_discrete(); });
    return order;
  }

  /// Fixes from the end of the order, until no more than the share is free.
  bool fix_all_but_first(std::span<const int> order, double free_share, std::span<const double> centre) {
    const auto kept = static_cast<std::size_t>(std::ceil(free_share * static_cast<double>(order.size())));
    std::vector<BoundChange> changes;
    for (const int j : order.subspan(kept)) changes.push_back({j, centre[j], centre[j]});
    workspace_.charge(work_of_a_solve);
    return workspace_.narrow(changes, workspace_.context.cutoff());
  }

  /// On a nonconvex model the incumbent is often a local optimum of the relaxation too, and would end the search.
  std::vector<double> start_near(std::span<const double> centre) {
    const Box& box = workspace_.domain.box();
    Random& random = workspace_.random;
    const bool is_small = workspace_.model.variable_count() <= small_neighbourhood_model;
    if (!random.chance(is_small ? random_start_share : random_start_share_when_large))
      return {centre.begin(), centre.end()};
    std::vector<double> x = sample_box(box.lower, box.upper, random);
    if (random.chance(keeps_continuous_share)) {
      for (int j = 0; j < std::ssize(x); ++j) {
        if (!workspace_.model.variables[j].is_discrete()) x[j] = centre[j];
      }
    }
    return x;
  }

  bool search(std::span<const double> start) {
    const Box& box = workspace_.domain.stated();
    return workspace_.search({.model = model_in(workspace_.model, box, start),
                              .cutoff = workspace_.context.cutoff(),
                              .is_convex = workspace_.convex,
                              .on_point = [this](std::span<const double> x) { workspace_.context.offer(x); }});
  }

  HeuristicWorkspace& workspace_;
  Incidence incidence_;
  std::array<double, kind_count> free_share_{};
  int runs_ = 0;
  int calls_ = 0;
  int turns_ = 0;
  double cheap_share_ = first_cheap_share;
  const bool has_wide_ranges_ = workspace_.nearly_convex && std::ranges::any_of(workspace_.model.variables, is_wide);
  std::vector<double> root_x_;
  double radius_ = radius_growth;
  bool was_around_root_ = false;
};

}  // namespace

std::unique_ptr<Heuristic> make_neighbourhood(HeuristicWorkspace& workspace) {
  return std::make_unique<Neighbourhood>(workspace);
}

}  // namespace minlp

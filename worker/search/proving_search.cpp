#include "worker/search/proving_search.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

#include "common/model/box.hpp"
#include "common/model/propagation.hpp"
#include "worker/relaxation/quadratic/relaxators.hpp"
#include "worker/relaxation/reduced_space/reduced_space.hpp"

namespace minlp {
namespace {

/// Further assistants do more good with their shares of the bounds and the candidates.
constexpr int most_racers = 4;

/// As Subproblem::is_of_a_relaxator expects.
std::uint32_t columns_id_of(std::size_t relaxator) { return static_cast<std::uint32_t>(2 * (relaxator + 1)); }

/// Where GRG bounds a model exactly, they can gain only from integrality. Beside continuous variables that is enough
/// only if the binaries spell kinks, or switch the variables of a quadratic form.
std::vector<std::unique_ptr<Relaxator>> relaxators_for(const SearchContext& context) {
  const Problem& problem = context.problem();
  const bool is_discrete = std::ranges::all_of(problem.model.variables, &Variable::is_discrete);
  const Options& options = context.options();
  if (!options.levers.relaxators || options.global == GlobalEffort::off) return {};
  const auto make = !problem.convex || is_discrete ? make_quadratic_relaxators : make_convex_relaxators;
  std::vector<std::unique_ptr<Relaxator>> found = make(problem.model, context.stop());
  found.push_back((problem.convex ? make_reduced_space_of_kinks : make_reduced_space)(problem.model, context.stop()));
  std::erase(found, nullptr);
  return found;
}

}  // namespace

void ProvingSearch::solve(const Subproblem& node, NodeOutcome& outcome) {
  if (node.depth == 0) return solve_root(node, outcome);
  solve_whole(node, outcome);
}

/// Many small components take longer to set up than one LP of them all, so the root gets as long to close by itself.
void ProvingSearch::solve_root(const Subproblem& root, NodeOutcome& outcome) {
  if (uses_components_) return components_->solve(root, outcome);
  SearchContext& context = tools_.context;
  const double start = context.work_seconds();
  solve_whole(root, outcome);
  root_work_ += context.work_seconds() - start;
  if (outcome.interrupted || outcome.children.empty() || context.racer() > 0) return;
  set_up_components();
  uses_components_ = components_ && (!outcome.is_suspended || root_work_ > components_->expected_overhead());
  if (!uses_components_) return;
  const double least = std::min(std::ranges::min(outcome.children, {}, &Subproblem::bound).bound, outcome.closed_bound);
  outcome = {};
  outcome.suspend_root({.bound = root.bound}, least);
}

void ProvingSearch::solve_whole(const Subproblem& node, NodeOutcome& outcome) {
  if (node.is_of_a_relaxator() || node.depth == 0) set_up_relaxators();
  for (std::size_t k = 0; k < relaxators_.size(); ++k) {
    if (node.columns_id == columns_id_of(k)) return relaxators_[k]->solve(node, outcome);
  }
  if (node.depth == 0 && !relaxators_.empty() && !race_) start_race(node);
  if (const int racer = tools_.context.racer(); racer > 0 && race_ && !race_->has_handed_in()) {
    return race_->run_one(way_of(racer), node, outcome);
  }
  if (node.depth == 0 && is_racing()) return race_->run(node, outcome);
  solve_by_cuts(node, outcome);
}

void ProvingSearch::set_up_components() {
  SearchContext& context = tools_.context;
  if (std::exchange(has_decomposed_, true) || !context.options().levers.components) return;
  Decomposition decomposition = decompose(context.problem().model);
  if (!decomposition.components.empty()) components_.emplace(context, std::move(decomposition));
}

void ProvingSearch::set_up_relaxators() {
  if (std::exchange(has_set_up_relaxators_, true)) return;
  std::vector<std::unique_ptr<Relaxator>> found = relaxators_for(tools_.context);
  for (std::unique_ptr<Relaxator>& relaxator : found) {
    const std::uint32_t id = columns_id_of(relaxators_.size());
    relaxators_.push_back(std::make_unique<RelaxatorSearch>(tools_, std::move(relaxator), id));
  }
}

void ProvingSearch::start_race(const Subproblem& root) {
  std::vector<Race::Way> ways;
  for (const auto& search : relaxators_) {
    ways.push_back({[&search](const Subproblem& node, NodeOutcome& outcome) { search->solve(node, outcome); },
                    search->starts_slowly(), columns_id_of(ways.size())});
  }
  ways.push_back({[this](const Subproblem& node, NodeOutcome& outcome) { solve_by_cuts(node, outcome); }});
  race_.emplace(tools_.context, root, std::move(ways));
  race_->learn(std::exchange(early_standings_, {}));
}

void ProvingSearch::solve_by_cuts(const Subproblem& node, NodeOutcome& outcome) {
  if (!has_set_up_cuts_ && is_closed_by_intervals()) {
    outcome.closed_bound = tools_.context.cutoff();
    return;
  }
  set_up_cuts();
  outcome.interrupted = !has_set_up_cuts_;
  if (is_infeasible_ || outcome.interrupted) return;
  if (cuts_) {
    cuts_->solve(node, outcome);
  } else {
    outcome = {.closed_bound = node.bound, .dropped = true};
  }
}

/// A sum of squares at 0 needs no lifting, which can take seconds.
bool ProvingSearch::is_closed_by_intervals() const {
  if (tools_.context.cutoff() == infinity) return false;
  const Model& model = tools_.context.problem().model;
  Box box(model);
  return !Propagator(model).propagate_all(box.lower, box.upper, tools_.context.cutoff());
}

void ProvingSearch::set_up_cuts() {
  if (has_set_up_cuts_) return;
  SearchContext& context = tools_.context;
  std::optional<ExtendedModel> extended = ExtendedModel::of(context);
  has_set_up_cuts_ = extended || !context.stop().reached();
  if (!extended) return;
  is_infeasible_ = extended->is_infeasible();
  if (is_infeasible_ && context.options().known_point) context.options().known_point->report("lifting");
  if (!is_infeasible_) cuts_ = std::make_unique<TreeSearch>(tools_, Tree::proving, std::move(*extended));
}

/// A model that falls apart is shared out by components instead.
bool ProvingSearch::races(int racer) {
  if (racer > most_racers) return false;
  set_up_components();
  if (components_) return false;
  set_up_relaxators();
  if (!relaxators_.empty()) return way_of(racer) >= 0 && !(race_ && race_->has_lost(way_of(racer)));
  set_up_cuts();
  return cuts_ && cuts_->races(racer);
}

bool ProvingSearch::assist() {
  if (uses_components_) return components_->assist();
  if (!has_set_up_cuts_) {
    set_up_relaxators();
    // The LP of a dense form takes long to build, and may never be needed.
    if (!relaxators_.empty()) return false;
    set_up_cuts();
  }
  return cuts_ && cuts_->assist();
}

/// While the LP may still lose the race, what it has learned would only make the other workers build theirs.
Knowledge ProvingSearch::take_knowledge() {
  if (uses_components_) return {.components = components_->take_results()};
  Knowledge knowledge = cuts_ && (!race_ || race_->has_won(way_of(1))) ? cuts_->take_knowledge() : Knowledge{};
  if (race_) knowledge.standings = race_->take_standings();
  return knowledge;
}

void ProvingSearch::learn(const Knowledge& from_others) {
  if (!from_others.components.empty()) {
    set_up_components();
    uses_components_ = true;
    components_.value().learn(from_others.components);
  }
  if (uses_components_) return;
  if (race_) race_->learn(from_others.standings);
  if (!race_) std::ranges::copy(from_others.standings, std::back_inserter(early_standings_));
  if (!from_others.bounds.empty() || !from_others.cuts.empty() || from_others.relaxation != 0) set_up_cuts();
  if (cuts_) cuts_->learn(from_others);
}

}  // namespace minlp

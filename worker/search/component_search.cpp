#include "worker/search/component_search.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "common/model/proof_tolerances.hpp"
#include "common/presolve/presolve.hpp"
#include "worker/search/automatic_solver.hpp"
#include "worker/work_rates.hpp"
#include "worker/worker.hpp"

namespace minlp {
namespace {

// In nominal seconds. Each turn of a component is twice as long as its last.
constexpr double overhead_of_a_component = 5e-4;
constexpr double first_turn = 0.01;
constexpr double longest_turn = 0.1;
constexpr double component_slice = 0.1;
/// Workers hear of each other's results only between slices.
constexpr double shared_slice = 0.02;
/// The components together may use this share of the gap.
constexpr double share_of_gap = 0.5;

Options options_for_components(const SearchContext& context, std::size_t count) {
  Options options = context.options();
  options.global = GlobalEffort::on;
  options.relative_gap *= share_of_gap;
  options.absolute_gap *= share_of_gap / static_cast<double>(count);
  options.assume_convex = context.problem().convex;
  options.cutoff.reset();
  options.checkpoint_file.clear();
  options.known_point = nullptr;
  // Points then come with the reports.
  options.deterministic = true;
  return options;
}

/// The first of a worker's components. With more workers than components, most blocks are empty.
std::size_t block_start(std::size_t components, int worker, int workers) {
  return (components * worker + workers - 1) / workers;
}

}  // namespace

/// One component's proving tree, with a worker of its own and no master.
class ComponentSearch::Part {
 public:
  Part(const Model& model, const Options& options, const StopRule& stop)
      : problem_(presolve(model, options, stop, presolved_)),
        setup_{problem_, options, stop, make_automatic_solver, [this](int /*worker*/, ToMaster message) {
                 if (auto* report = std::get_if<Report>(&message)) report_ = std::move(*report);
               }} {
    if (!problem_.infeasible) report_.open.stack.emplace_back();
  }

  /// The report lasts until the next call.
  const Report& run(const Budget& budget) {
    if (has_ended()) return report_;
    worker_.receive(Task{.nodes = std::move(report_.open), .budget = budget}, 0);
    while (worker_.has_task()) worker_.advance(0);
    closed_bound_ = std::min(closed_bound_, report_.closed_bound);
    return report_;
  }

  bool has_ended() const { return report_.unbounded || report_.open.size() == 0; }
  std::vector<double> point_of(const Solution& solution) const { return problem_.original_point(solution.x); }

  double bound() const {
    double least = report_.unbounded ? -infinity : closed_bound_;
    for (const Subproblem& node : report_.open.stack) least = std::min(least, node.bound);
    for (const Subproblem& node : report_.open.queued) least = std::min(least, node.bound);
    return least;
  }

 private:
  PresolveReport presolved_;
  const Problem problem_;
  const WorkerSetup setup_;
  Worker worker_{setup_, 0};
  Report report_;
  double closed_bound_ = infinity;
};

ComponentSearch::ComponentSearch(SearchContext& context, Decomposition decomposition)
    : context_(context),
      decomposition_(std::move(decomposition)),
      options_(options_for_components(context, decomposition_.components.size())),
      assisting_(tally_of(context.profile(), "engine/components, assisting")),
      standings_(decomposition_.components.size()),
      x_(context.problem().model.variables.size()),
      block_begin_(
          block_start(standings_.size(), context.worker_index() % context.worker_count(), context.worker_count())),
      block_end_(
          block_start(standings_.size(), context.worker_index() % context.worker_count() + 1, context.worker_count())),
      root_turns_(block_begin_),
      open_count_(standings_.size()) {}

ComponentSearch::~ComponentSearch() = default;

double ComponentSearch::expected_overhead() const {
  return overhead_of_a_component * static_cast<double>(standings_.size());
}

void ComponentSearch::solve(const Subproblem& root, NodeOutcome& outcome) {
  const double end = context_.work_seconds() + (context_.worker_count() > 1 ? shared_slice : component_slice);
  const std::int64_t node_limit = context_.options().node_limit;
  while (open_count_ > 0) {
    take_turn(next_for_root());
    if (context_.work_seconds() >= end || context_.statistics().nodes >= node_limit || context_.stop().reached()) break;
  }
  offer_point();
  const double proved = std::max(root.bound, bound());
  outcome.unbounded = is_unbounded_ && context_.incumbent() != nullptr;
  if (proved >= context_.cutoff() || outcome.unbounded) {
    outcome.closed_bound = proved;
  } else if (context_.stop().reached()) {
    outcome.interrupted = true;
    outcome.bound_so_far = proved;
  } else if (open_count_ > 0 || restart_with_finer_gap()) {
    outcome.suspend_root(root, proved);
  } else {
    outcome.closed_bound = proved;
    outcome.dropped = true;
  }
}

bool ComponentSearch::assist() {
  // Only the master could hold the nodes of several workers to a limit.
  if (context_.options().node_limit != unlimited) return false;
  TimedCall call(assisting_);
  const double start = context_.work_seconds();
  while (open_count_ > 0 && context_.work_seconds() < start + shared_slice && !context_.stop().reached()) {
    const std::optional<std::size_t> k = next_in_block();
    if (!k) break;
    take_turn(*k);
  }
  return call.succeeds_if(context_.work_seconds() > start);
}

std::size_t ComponentSearch::next_for_root() {
  const bool takes_others = others_count_ == open_count_;
  for (;; ++root_turns_) {
    const Standing& standing = standings_[root_turns_ % standings_.size()];
    if (!standing.has_ended && (takes_others || !standing.is_anothers)) return root_turns_++ % standings_.size();
  }
}

std::optional<std::size_t> ComponentSearch::next_in_block() {
  const std::size_t size = block_end_ - block_begin_;
  for (std::size_t looks = 0; looks < size; ++looks) {
    const std::size_t k = block_end_ - 1 - block_turns_++ % size;
    if (!standings_[k].has_ended) return k;
  }
  return std::nullopt;
}

void ComponentSearch::take_turn(std::size_t k) {
  const Component& component = decomposition_.components[k];
  Standing& standing = standings_[k];
  if (!standing.search) {
    standing.search = std::make_unique<Part>(component.model, options_, context_.stop());
    context_.charge(overhead_of_a_component * work_in_a_second +
                    work_rate::presolved_item * item_count(component.model));
  }
  const std::int64_t nodes_left = context_.options().node_limit - context_.statistics().nodes;
  const double turn = std::min(std::ldexp(first_turn, standing.turns++), longest_turn);
  const Report& report = standing.search->run(
      {.nodes = std::max<std::int64_t>(1, nodes_left), .work = std::llround(turn * work_in_a_second)});
  Statistics added = report.statistics;
  added.dropped_nodes = 0;
  context_.statistics() += added;
  add_to(context_.profile(), report.profile);
  ComponentResult result{.component = static_cast<int>(k),
                         .bound = standing.search->bound(),
                         .has_ended = standing.search->has_ended(),
                         .is_unbounded = report.unbounded};
  if (report.solution && report.solution->objective < standing.value) {
    result.value = report.solution->objective;
    result.x = standing.search->point_of(*report.solution);
  }
  record(result);
  // Every worker keeps every result, so a bound alone is passed on ever more rarely.
  const bool is_due =
      result.has_ended || !result.x.empty() || std::has_single_bit(static_cast<unsigned>(standing.turns));
  if (!is_due || context_.worker_count() == 1) return;
  // An earlier report may have been dropped, so the last result stands alone.
  if (result.has_ended && result.x.empty() && standing.value < infinity) {
    result.value = standing.value;
    for (const int j : component.variables) result.x.push_back(x_[j]);
  }
  unshared_.push_back(std::move(result));
}

void ComponentSearch::learn(std::span<const ComponentResult> results) {
  for (ComponentResult result : results) {
    const auto k = static_cast<std::size_t>(result.component);
    Standing& standing = standings_[k];
    // The others do not know of the finer gap.
    if (has_restarted_) result.has_ended = false;
    const bool is_outside_block = k < block_begin_ || k >= block_end_;
    if (is_outside_block && !has_restarted_ && !standing.has_ended && !std::exchange(standing.is_anothers, true)) {
      ++others_count_;
    }
    record(result);
  }
}

void ComponentSearch::record(const ComponentResult& result) {
  Standing& standing = standings_[result.component];
  is_unbounded_ = is_unbounded_ || result.is_unbounded;
  if (!result.x.empty() && result.value < standing.value) {
    standing.value = result.value;
    const std::vector<int>& variables = decomposition_.components[result.component].variables;
    for (std::size_t j = 0; j < variables.size(); ++j) x_[variables[j]] = result.x[j];
    has_news_ = true;
  }
  standing.bound = std::max(standing.bound, result.bound);
  if (!result.has_ended || std::exchange(standing.has_ended, true)) return;
  standing.search.reset();
  if (std::exchange(standing.is_anothers, false)) --others_count_;
  is_infeasible_ = is_infeasible_ || standing.bound == infinity;
  open_count_ = is_infeasible_ ? 0 : open_count_ - 1;
}

double ComponentSearch::bound() const {
  long double sum = decomposition_.constant;
  double size = std::abs(decomposition_.constant);
  for (const Standing& standing : standings_) {
    if (standing.bound == infinity) return infinity;
    sum += standing.bound;
    size += std::abs(standing.bound);
  }
  return static_cast<double>(sum) - proof_tolerance::activity_rounding * size;
}

void ComponentSearch::offer_point() {
  const auto has_point = [](const Standing& standing) { return standing.value < infinity; };
  if (has_news_ && std::ranges::all_of(standings_, has_point)) context_.offer(x_);
  has_news_ = false;
}

/// Values of both signs cancel, and the gap of their sum is then smaller than the sum of their gaps.
bool ComponentSearch::restart_with_finer_gap() {
  if (context_.incumbent() == nullptr || std::exchange(has_restarted_, true)) return false;
  const double gap = std::max(context_.incumbent()->objective - context_.cutoff(), 0.0);
  options_.relative_gap = 0;
  options_.absolute_gap = share_of_gap * gap / static_cast<double>(standings_.size());
  for (Standing& standing : standings_) {
    standing.has_ended = standing.bound == -infinity || standing.value - standing.bound <= options_.absolute_gap;
    if (!standing.has_ended) ++open_count_;
  }
  return open_count_ > 0;
}

}  // namespace minlp

#include "master/master.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "common/search/gap.hpp"

namespace minlp {
namespace {

// How long a stopped search waits for reports. It is well within the second that mpirun leaves before SIGKILL.
constexpr double grace_seconds = 0.25;
// A task is not stalled until it has taken this many times as long as any before it.
constexpr double patience_factor = 4;
// A worker assists once it has been without a node for this long. Until then a node is likely to come sooner than the
// assistance would end, and a small model is solved before a second worker has set itself up.
constexpr double idle_seconds_before_assisting = 0.015;
constexpr std::int64_t work_before_assisting = 2000;
constexpr double seconds_between_iterates = 0.45;

OpenNodes take_nodes_of(Tree tree, std::vector<Subproblem>& nodes, int workers, const Options& options) {
  std::vector<Subproblem> taken;
  for (Subproblem& node : nodes) {
    if (node.tree == tree) taken.push_back(std::move(node));
  }
  return {std::move(taken), workers, is_best_bound(options)};
}

}  // namespace

Master::Master(const Problem& problem, const Options& options, SearchState state, Transport& transport,
               const SearchHooks& hooks)
    : problem_(problem),
      options_(options),
      transport_(transport),
      hooks_(hooks),
      has_two_trees_(has_two_trees(problem, options) && state.findings.trees.proving.is_planted),
      findings_(std::move(state.findings)),
      nodes_at_start_(findings_.statistics.nodes),
      open_{take_nodes_of(Tree::proving, state.open, transport.worker_count(), options),
            take_nodes_of(Tree::local, state.open, transport.worker_count(), options)},
      planner_(options, transport),
      shares_(problem.model, options),
      relay_(transport.worker_count()),
      seats_(transport.worker_count()),
      loads_(transport.worker_count()) {
  for (int worker = transport.worker_count() - 1; worker >= 0; --worker) idle_.push_back(worker);
  findings_.peak_open_nodes = std::max(findings_.peak_open_nodes, open_count());
}

void Master::start() {
  offer(std::exchange(findings_.incumbent, nullptr), 0);
  // DAK and BBB start without an incumbent, as in the paper.
  if (options_.method == Method::automatic) offer(initial_solution(problem_), 0);
  assign_work(0);
}

void Master::receive(int worker, ToMaster message, double now) {
  if (is_over_) return;
  if (auto* report = std::get_if<Report>(&message)) {
    take_report(worker, std::move(*report), now);
  } else if (auto* better = std::get_if<Incumbent>(&message)) {
    offer(std::move(better->solution), now);
    decide_whether_over(now);
  } else if (hooks_.on_iterate && now >= last_iterate_ + seconds_between_iterates) {
    last_iterate_ = now;
    hooks_.on_iterate(std::get<Iterate>(message).objective, std::get<Iterate>(message).infeasibility);
  }
}

void Master::tick(double now) {
  if (options_.deterministic || stop_reason_ || is_over_) return;
  if (seats_.size() > 1) reassign_stalled_tasks(now);
  assign_work(now);
}

void Master::take_report(int worker, Report report, double now) {
  if (report.task != seats_[worker].task) return;  // It has been delivered before.
  seats_[worker].task = 0;
  if (!options_.deterministic || stop_reason_) {
    settle(worker, std::move(report), now);
  } else {
    leases_.find(report.task)->report = std::move(report);
  }
  // Taking the reports in the order of their tasks makes every decision independent of timing.
  while (!is_over_ && !leases_.empty() && leases_.oldest().report) {
    settle(leases_.oldest().owner, std::move(*leases_.oldest().report), now);
  }
}

void Master::settle(int worker, Report report, double now) {
  idle_.push_back(worker);
  loads_[worker].busy_seconds += report.seconds;
  if (leases_.find(report.task) != nullptr) {  // Otherwise another worker was quicker.
    const Lease lease = leases_.close(report.task);
    record(report);
    relay_.add(worker, std::move(report.knowledge), !lease.task.is_assist && !has_solved_a_node_[lease.tree]);
    if (report.cannot_assist) seats_[worker].cannot_assist_until = seats_[worker].news_sent + 1;
    if (!lease.task.is_assist) take_back(worker, lease, report, now);
  }
  offer(std::move(report.solution), now);
  assign_work(now);
}

void Master::record(const Report& report) {
  findings_.unbounded = findings_.unbounded || report.unbounded;
  findings_.statistics += report.statistics;
  findings_.peak_open_nodes = std::max(findings_.peak_open_nodes, open_count() + report.peak_open_nodes);
  if (!report.lack_bounds.empty()) findings_.lack_bounds = report.lack_bounds;
  add_to(profile_, report.profile);
}

void Master::take_back(int worker, const Lease& lease, Report& report, double now) {
  const Tree tree = lease.tree;
  ++loads_[worker].tasks;
  loads_[worker].nodes += report.statistics.nodes;
  longest_task_ = std::max(longest_task_, report.seconds);
  seats_[worker].idle_since = now;
  if (report.is_put_off) seats_[worker].put_off = tree;
  if (report.statistics.nodes > 0) has_solved_a_node_[tree] = true;
  planner_.observe(worker, report);
  shares_.charge(tree, report, leases_.task_count().local + leases_.task_count().proving + 1, now);

  const double cutoff = cutoff_for(findings_.incumbent_value(), options_);
  close_at(tree, std::min({report.closed_bound, prune_nodes(report.open.stack, cutoff),
                           prune_nodes(report.open.queued, cutoff)}));
  findings_.trees[tree].dropped_nodes += report.statistics.dropped_nodes;
  open_[tree].put_back(report.is_put_off ? worker : lease.owner, std::move(report.open));
  if (has_two_trees_ && shares_.wants_mark()) {
    shares_.mark({findings_.incumbent_value(), proved_bound(), open_count(Tree::proving)});
  }
}

void Master::offer(std::shared_ptr<const Solution> solution, double now) {
  if (!solution || solution->objective >= findings_.incumbent_value()) return;
  findings_.incumbent = std::move(solution);
  ++incumbent_count_;
  shares_.note_incumbent();
  if (!options_.deterministic) transport_.broadcast(Incumbent{findings_.incumbent});
  const double cutoff = cutoff_for(findings_.incumbent_value(), options_);
  for (const Tree tree : both_trees) close_at(tree, open_[tree].prune(cutoff));
  if (hooks_.on_incumbent) hooks_.on_incumbent(*findings_.incumbent, progress(now));
}

void Master::close_at(Tree tree, double bound) {
  findings_.trees[tree].closed_bound = std::min(findings_.trees[tree].closed_bound, bound);
}

void Master::decide_whether_over(double now) {
  const auto has_proof = [&](Tree tree) {
    const TreeFindings& found = findings_.trees[tree];
    if (!found.is_planted || !has_ended(tree)) return false;
    return found.closed_bound == infinity ||
           (findings_.incumbent && is_within_gap(found.closed_bound, findings_.incumbent_value(), options_));
  };
  is_over_ =
      findings_.unbounded || std::ranges::any_of(both_trees, has_proof) ||
      (has_ended(first_tree(problem_)) && (!has_two_trees_ || has_ended(Tree::proving) || shares_.gives_up(now)));
}

void Master::assign_work(double now) {
  decide_whether_over(now);
  if (nodes_left() <= 0) stop(Status::node_limit, now);
  if (stop_reason_ || is_over_) return;
  while (!idle_.empty()) {
    Lease* lease = next_lease(idle_.back(), now);
    if (lease == nullptr) break;
    issue(*lease, idle_.back(), now);
    idle_.pop_back();
  }
  if (options_.grain > 0 || seats_.size() == 1) return;
  enlist_assistants(now);
  const auto is_dry = [&](Tree tree) { return !is_searched(tree) || open_[tree].size() == 0; };
  if (!options_.deterministic && std::ranges::all_of(both_trees, is_dry)) leases_.recall(hungry_count(), transport_);
}

std::optional<Tree> Master::choose_tree(int worker) const {
  const auto can_give = [&](Tree tree) {
    // A tree's first node is solved alone, so that all other workers start from what it teaches.
    return is_searched(tree) && open_[tree].size() > 0 && (has_solved_a_node_[tree] || leases_.task_count()[tree] == 0);
  };
  // A worker that left a node which it has begun would lose it to another.
  const std::optional<Tree> put_off = seats_.size() > 1 ? seats_[worker].put_off : std::nullopt;
  const Tree due = put_off.value_or(shares_.due(leases_.task_count()));
  for (const Tree tree : {due, other_than(due)}) {
    if (can_give(tree)) return tree;
  }
  return std::nullopt;
}

Lease* Master::next_lease(int worker, double now) {
  while (!stalled_.empty()) {
    Lease* lease = leases_.find(stalled_.back());
    stalled_.pop_back();
    if (lease != nullptr) return lease;
  }
  const bool has_node_limit = options_.node_limit != unlimited;
  const std::int64_t unpromised = nodes_left() - (has_node_limit ? leases_.promised_nodes() : 0);
  const std::optional<Tree> tree = choose_tree(worker);
  if (!tree || unpromised <= 0) return nullptr;

  OpenNodes& open = open_[*tree];
  const Situation situation{now, work_of(findings_.statistics), hungry_count() - 1};
  Task task{.nodes = open.take(worker, planner_.portion(worker, open, situation), !findings_.incumbent)};
  task.budget = planner_.budget(worker, open, situation);
  task.rival_bound = open.best_queued_bound();
  if (!has_solved_a_node_[*tree]) task.budget.nodes = 1;
  if (has_node_limit) task.budget.nodes = std::min(task.budget.nodes, 1 + (unpromised - 1) / transport_.worker_count());
  return &leases_.open({.task = std::move(task), .tree = *tree, .owner = worker, .issued = now});
}

void Master::enlist_assistants(double now) {
  if (options_.method != Method::automatic) return;
  // In a deterministic search all wait for the oldest task, so only a root that is done in slices leaves time to fill.
  const auto is_at_root = [&](Tree tree) { return leases_.task_count()[tree] > 0 && !has_solved_a_node_[tree]; };
  if (options_.deterministic &&
      (work_of(findings_.statistics) < work_before_assisting || std::ranges::none_of(both_trees, is_at_root))) {
    return;
  }
  std::erase_if(idle_, [&](int worker) {
    const Seat& seat = seats_[worker];
    if (news_count() < seat.cannot_assist_until) return false;
    if (!options_.deterministic && now < seat.idle_since + idle_seconds_before_assisting) return false;
    Task task{.is_assist = true, .budget = planner_.assist_budget(worker)};
    issue(leases_.open({.task = std::move(task), .owner = worker, .issued = now}), worker, now);
    return true;
  });
}

void Master::issue(Lease& lease, int worker, double now) {
  // A task that is slow, rather than stalled, is copied ever more rarely.
  lease.patience = std::max(options_.stall_timeout, patience_factor * std::max(longest_task_, now - lease.issued));
  lease.issued = now;
  Seat& seat = seats_[worker];
  seat.task = lease.task.id;
  seat.put_off.reset();
  seat.news_sent = news_count();
  Task task = lease.task;
  task.knowledge = relay_.news_for(worker);
  if (options_.deterministic && findings_.incumbent_value() < seat.incumbent_sent) {
    task.incumbent = findings_.incumbent;
    seat.incumbent_sent = findings_.incumbent_value();
  }
  transport_.send(worker, std::move(task));
}

void Master::reassign_stalled_tasks(double now) {
  for (const std::int64_t task : leases_.find_stalled(now)) {
    stalled_.push_back(task);
    if (!hooks_.on_warning) continue;
    const Lease& lease = *leases_.find(task);
    hooks_.on_warning(fmt::format("worker {} has not answered for {:.3g} s; another worker gets its task too",
                                  lease.owner, now - lease.issued));
  }
}

void Master::stop(Status reason, double now) {
  if (stop_reason_) return;
  stop_reason_ = reason;
  stopped_at_ = now;
  transport_.broadcast(Stop{});
}

bool Master::is_finished(double now) const {
  return is_over_ || (stop_reason_ && (leases_.empty() || now >= stopped_at_ + grace_seconds));
}

double Master::proved_bound(Tree tree) const {
  const TreeFindings& found = findings_.trees[tree];
  if (!found.is_planted || found.closed_bound == -infinity) return -infinity;
  return std::min({found.closed_bound, leases_.proved_bound(tree), open_[tree].proved_bound()});
}

// Each tree covers the whole problem, so the better bound holds.
double Master::proved_bound() const {
  return findings_.unbounded ? -infinity : std::max(proved_bound(Tree::local), proved_bound(Tree::proving));
}

Progress Master::progress(double now) const {
  const double incumbent = findings_.incumbent_value();
  return {now, findings_.statistics, open_count(), incumbent, std::min(proved_bound(), incumbent)};
}

SearchState Master::snapshot() const {
  SearchState state{findings_};
  state.open.reserve(open_count());
  for (const Tree tree : both_trees) open_[tree].copy_to(state.open);
  leases_.copy_nodes_to(state.open);
  return state;
}

SearchResult Master::result() const {
  Findings findings = findings_;
  // DAK and BBB do not prune on the initial values, but they return no point that is worse.
  if (options_.method != Method::automatic) {
    const auto initial = initial_solution(problem_);
    if (initial && initial->objective < findings.incumbent_value()) findings.incumbent = initial;
  }
  // A limit that cuts short only the attempt at a proof leaves the local search's verdict standing.
  const bool has_verdict = is_over_ || (has_two_trees_ && options_.global == GlobalEffort::automatic &&
                                        has_ended(Tree::local) && stop_reason_ != Status::interrupted);
  const double bound = proved_bound();
  SearchResult result{.status = has_verdict ? final_status(findings, bound, options_) : stop_reason_.value(),
                      .bound = std::min(bound, findings.incumbent_value()),
                      .statistics = findings.statistics,
                      .peak_open_nodes = findings.peak_open_nodes,
                      .workers = loads_,
                      .profile = profile_};
  const bool is_proved =
      result.status == Status::optimal || result.status == Status::infeasible || result.status == Status::unbounded;
  result.gave_up_proof = has_two_trees_ && !is_proved && !has_ended(Tree::proving);
  if (bound == -infinity && !is_proved) result.lack_bounds = findings.lack_bounds;
  if (findings.incumbent) result.best = *findings.incumbent;
  return result;
}

}  // namespace minlp

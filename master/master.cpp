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

}  // namespace

Master::Master(const Problem& problem, const Options& options, SearchState state, Transport& transport,
               const SearchHooks& hooks)
    : problem_(problem),
      options_(options),
      transport_(transport),
      hooks_(hooks),
      findings_(std::move(state.findings)),
      nodes_at_start_(findings_.statistics.nodes),
      open_(std::move(state.open), transport.worker_count(), is_best_bound(options)),
      planner_(options, transport),
      relay_(transport.worker_count()),
      seats_(transport.worker_count()),
      loads_(transport.worker_count()) {
  for (int worker = transport.worker_count() - 1; worker >= 0; --worker) idle_.push_back(worker);
  findings_.peak_open_nodes = std::max(findings_.peak_open_nodes, open_.size());
}

void Master::start() {
  offer(std::exchange(findings_.incumbent, nullptr), 0);
  // DAK and BBB start without an incumbent, as in the paper.
  if (options_.method == Method::automatic) offer(initial_solution(problem_), 0);
  assign_work(0);
}

void Master::receive(int worker, ToMaster message, double now) {
  if (auto* report = std::get_if<Report>(&message)) {
    take_report(worker, std::move(*report), now);
  } else {
    offer(std::move(std::get<Incumbent>(message).solution), now);
  }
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
  while (!leases_.empty() && leases_.oldest().report) {
    settle(leases_.oldest().owner, std::move(*leases_.oldest().report), now);
  }
}

void Master::settle(int worker, Report report, double now) {
  idle_.push_back(worker);
  loads_[worker].busy_seconds += report.seconds;
  if (leases_.find(report.task) != nullptr) {  // Otherwise another worker was quicker.
    const Lease lease = leases_.close(report.task);
    ++loads_[worker].tasks;
    loads_[worker].nodes += report.statistics.nodes;
    longest_task_ = std::max(longest_task_, report.seconds);
    planner_.observe(worker, report);
    relay_.add(worker, std::move(report.knowledge));

    const double cutoff = cutoff_for(findings_.incumbent_value(), options_);
    findings_.closed_bound =
        std::min({findings_.closed_bound, report.closed_bound, prune_nodes(report.open.stack, cutoff),
                  prune_nodes(report.open.queued, cutoff)});
    findings_.unbounded = findings_.unbounded || report.unbounded;
    findings_.statistics += report.statistics;
    findings_.peak_open_nodes = std::max(findings_.peak_open_nodes, open_count() + report.peak_open_nodes);
    open_.put_back(lease.owner, std::move(report.open));
  }
  offer(std::move(report.solution), now);
  assign_work(now);
}

void Master::offer(std::shared_ptr<const Solution> solution, double now) {
  if (!solution || solution->objective >= findings_.incumbent_value()) return;
  findings_.incumbent = std::move(solution);
  if (!options_.deterministic) transport_.broadcast(Incumbent{findings_.incumbent});
  const double pruned_bound = open_.prune(cutoff_for(findings_.incumbent_value(), options_));
  findings_.closed_bound = std::min(findings_.closed_bound, pruned_bound);
  if (hooks_.on_incumbent) hooks_.on_incumbent(*findings_.incumbent, progress(now));
}

void Master::assign_work(double now) {
  if (nodes_left() <= 0) stop(Status::node_limit, now);
  if (stop_reason_ || findings_.unbounded) return;
  while (!idle_.empty()) {
    Lease* lease = next_lease(idle_.back(), now);
    if (lease == nullptr) break;
    issue(*lease, idle_.back(), now);
    idle_.pop_back();
  }
  if (open_.size() == 0 && !options_.deterministic && options_.grain == 0) {
    leases_.recall(static_cast<std::int64_t>(idle_.size()), transport_);
  }
}

Lease* Master::next_lease(int worker, double now) {
  while (!stalled_.empty()) {
    Lease* lease = leases_.find(stalled_.back());
    stalled_.pop_back();
    if (lease != nullptr) return lease;
  }
  // The first node is solved alone, so that all other workers start from what it teaches.
  const bool is_first = findings_.statistics.nodes == nodes_at_start_;
  const bool has_node_limit = options_.node_limit != unlimited;
  const std::int64_t unpromised = nodes_left() - (has_node_limit ? leases_.promised_nodes() : 0);
  if (open_.size() == 0 || unpromised <= 0 || (is_first && !leases_.empty())) return nullptr;

  const Situation situation{now, work_of(findings_.statistics), static_cast<std::int64_t>(idle_.size()) - 1};
  Task task{.nodes = open_.take(worker, planner_.portion(worker, open_, situation), !findings_.incumbent)};
  task.budget = planner_.budget(worker, open_, situation);
  task.rival_bound = open_.best_queued_bound();
  if (is_first) task.budget.nodes = 1;
  if (has_node_limit) task.budget.nodes = std::min(task.budget.nodes, 1 + (unpromised - 1) / transport_.worker_count());
  return &leases_.open({.task = std::move(task), .owner = worker, .issued = now});
}

void Master::issue(Lease& lease, int worker, double now) {
  // A task that is slow, rather than stalled, is copied ever more rarely.
  lease.patience = std::max(options_.stall_timeout, patience_factor * std::max(longest_task_, now - lease.issued));
  lease.issued = now;
  Seat& seat = seats_[worker];
  seat.task = lease.task.id;
  Task task = lease.task;
  task.knowledge = relay_.news_for(worker);
  if (options_.deterministic && findings_.incumbent_value() < seat.incumbent_sent) {
    task.incumbent = findings_.incumbent;
    seat.incumbent_sent = findings_.incumbent_value();
  }
  transport_.send(worker, std::move(task));
}

void Master::reassign_stalled_tasks(double now) {
  if (options_.deterministic || seats_.size() == 1 || stop_reason_) return;
  for (const std::int64_t task : leases_.find_stalled(now)) {
    stalled_.push_back(task);
    if (!hooks_.on_warning) continue;
    const Lease& lease = *leases_.find(task);
    hooks_.on_warning(fmt::format("worker {} has not answered for {:.3g} s; another worker gets its task too",
                                  lease.owner, now - lease.issued));
  }
  if (!stalled_.empty()) assign_work(now);
}

void Master::stop(Status reason, double now) {
  if (stop_reason_) return;
  stop_reason_ = reason;
  stopped_at_ = now;
  transport_.broadcast(Stop{});
}

bool Master::is_finished(double now) const {
  if (findings_.unbounded || open_count() == 0) return true;
  return stop_reason_ && (leases_.empty() || now >= stopped_at_ + grace_seconds);
}

double Master::proved_bound() const {
  if (findings_.unbounded || findings_.closed_bound == -infinity) return -infinity;
  return std::min({findings_.closed_bound, findings_.incumbent_value(), leases_.proved_bound(), open_.proved_bound()});
}

Progress Master::progress(double now) const {
  return {now, findings_.statistics, open_count(), findings_.incumbent_value(), proved_bound()};
}

SearchState Master::snapshot() const {
  SearchState state{findings_};
  state.open.reserve(open_count());
  open_.copy_to(state.open);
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
  const bool is_complete = findings.unbounded || open_count() == 0;
  SearchResult result{.status = is_complete ? final_status(findings, options_) : stop_reason_.value(),
                      .bound = std::min(proved_bound(), findings.incumbent_value()),
                      .statistics = findings.statistics,
                      .peak_open_nodes = findings.peak_open_nodes,
                      .workers = loads_};
  if (findings.incumbent) result.best = *findings.incumbent;
  return result;
}

}  // namespace minlp

#include "master/foreman.hpp"

#include <algorithm>
#include <utility>

namespace minlp {
namespace {

// A recall takes at least this part of the pool, so that the next one is far off.
constexpr std::int64_t parts_of_a_recalled_pool = 8;
constexpr double seconds_between_watches = 0.02;

}  // namespace

Foreman::Foreman(const Problem& problem, const Options& options, Transport& threads,
                 std::function<void(ToMaster)> send_to_master)
    : options_(options),
      limit_(problem, options),
      threads_(threads),
      thread_count_(threads.topology().threads),
      send_to_master_(std::move(send_to_master)),
      dispatcher_(options, threads, 1),
      planner_(options, threads.topology()),
      open_({}, thread_count_, is_best_bound(options)),
      report_{.foreman = {.loads = std::vector<WorkerLoad>(thread_count_)}} {}

void Foreman::receive_from_master(ToWorker message, double now) {
  if (auto* task = std::get_if<Task>(&message)) {
    begin_turn(std::move(*task), now);
  } else if (const auto* better = std::get_if<Incumbent>(&message)) {
    adopt(better->solution);
  } else if (const auto* recall = std::get_if<Recall>(&message)) {
    is_recalled_ = is_recalled_ || recall->task == report_.task;
  } else {
    is_stopped_ = true;
    threads_.broadcast(message);
  }
  react(now);
}

void Foreman::receive_from_thread(int thread, ToMaster message, double now) {
  if (auto* report = std::get_if<Report>(&message)) {
    settle(thread, std::move(*report), now);
  } else if (const auto* better = std::get_if<Incumbent>(&message); better == nullptr || adopt(better->solution)) {
    send_to_master_(std::move(message));
  }
  react(now);
}

void Foreman::tick(double now) {
  if (now >= next_watch_) {
    next_watch_ = now + seconds_between_watches;
    for (const Lease* lease : dispatcher_.find_stalled(now)) {
      if (thread_count_ > 1) report_.foreman.stalls.push_back({lease->owner, now - lease->issued});
    }
  }
  react(now);
}

void Foreman::begin_turn(Task task, double now) {
  if (!task.foreman.goes_on) {
    drop_all_nodes();
    is_at_root_ = task.budget.nodes == 1;
    reported_until_ = now;
  }
  is_race_ = task.is_race;
  is_assisting_ = task.is_assist;
  if (!is_race_) raced_root_.reset();
  is_started_ = has_turn_ = true;
  is_recalled_ = false;
  turn_began_ = now;
  report_.task = task.id;
  budget_ = task.budget;
  orders_ = task.foreman;
  rival_bound_ = task.rival_bound;
  dispatcher_.allow_for(orders_.longest_task);
  dispatcher_.relay().add(thread_count_, task.news);
  for (const std::vector<Subproblem>* nodes : {&task.nodes.stack, &task.nodes.queued}) {
    if (!nodes->empty()) tree_ = nodes->front().tree;
  }
  report_.closed_bound = std::min(report_.closed_bound, task.nodes.prune(limit_.cutoff(incumbent_)));
  open_.add(std::move(task.nodes));
}

// There are some only if the last report came too late, and another client has them now.
void Foreman::drop_all_nodes() {
  open_.take_all();
  dispatcher_.leases().close_all_of(tree_);
  report_.closed_bound = infinity;
  report_.statistics.nodes = report_.statistics.dropped_nodes = report_.statistics.nodes_without_verdict = 0;
  for (WorkerLoad& load : report_.foreman.loads) load.nodes = 0;
}

bool Foreman::adopt(const std::shared_ptr<const Solution>& solution) {
  if (solution->objective >= incumbent_) return false;
  incumbent_ = solution->objective;
  dispatcher_.spread(solution);
  report_.closed_bound = std::min(report_.closed_bound, open_.prune(limit_.cutoff(incumbent_)));
  return true;
}

void Foreman::settle(int thread, Report report, double now) {
  if (!dispatcher_.acknowledge(thread, report)) return;
  WorkerLoad& load = report_.foreman.loads[thread];
  load.busy_seconds += report.seconds;
  const std::optional<Lease> lease = dispatcher_.settle(thread, report, now);
  if (!lease) return;
  const bool has_nodes = report.solves_root ? takes_raced_root(report) : !lease->task.is_assist;
  const bool is_of_root = is_at_root_ && has_nodes;
  dispatcher_.relay().add(thread, std::move(report.knowledge), is_of_root || report.solves_root);
  report_.statistics += report.statistics;
  add_to(report_.profile, report.profile);
  if (!has_nodes) return;

  ++load.tasks;
  load.nodes += report.statistics.nodes;
  has_root_news_ = has_root_news_ || is_of_root;
  if (report.statistics.nodes > 0) is_at_root_ = false;
  if (report.statistics.nodes > 0 && tree_ == Tree::proving) is_race_ = false;
  planner_.observe(thread, report);
  report_.foreman.longest_task = std::max(report_.foreman.longest_task, report.seconds);
  report_.unbounded = report_.unbounded || report.unbounded;
  if (!report.lack_bounds.empty()) report_.lack_bounds = std::move(report.lack_bounds);
  report_.peak_open_nodes = std::max(report_.peak_open_nodes, node_count() + report.peak_open_nodes);
  report_.closed_bound =
      std::min({report_.closed_bound, report.closed_bound, report.open.prune(limit_.cutoff(incumbent_))});
  open_.put_back(report.is_suspended ? thread : lease->owner, std::move(report.open));
}

/// True if the root is here, and the report takes its place. Otherwise the report is kept for the master.
bool Foreman::takes_raced_root(Report& report) {
  if (is_at_root_ && tree_ == Tree::proving && node_count() > 0) {
    open_.take_all();
    dispatcher_.leases().close_all_of(tree_);
    return true;
  }
  report.statistics.nodes = 0;
  if (std::exchange(is_race_, false)) {
    raced_root_ = {.open = std::move(report.open), .closed_bound = report.closed_bound, .unbounded = report.unbounded};
  }
  return false;
}

void Foreman::react(double now) {
  if (!is_started_) return;
  if (is_winding_down()) {
    dispatcher_.leases().recall(thread_count_, threads_);
  } else {
    assign_work(now);
  }
  if (has_turn_ && is_report_due(now)) report(now);
}

void Foreman::assign_work(double now) {
  dispatcher_.set_race(is_race_);
  dispatcher_.serve_idle_clients([&](int thread) { return next_lease(thread, now); }, now);
  dispatcher_.enlist_assistants(planner_, now);
  if (open_.size() == 0) dispatcher_.leases().recall(dispatcher_.idle_count() + urgently_wanted(), threads_);
}

Lease* Foreman::next_lease(int thread, double now) {
  if (open_.size() == 0) return nullptr;
  const Situation situation{.seconds = now, .idle_workers = dispatcher_.idle_count() - 1 + urgently_wanted()};
  Task task{.nodes = open_.take(thread, planner_.portion(thread, open_, situation), incumbent_ == infinity)};
  task.budget = planner_.budget(thread, open_, situation);
  if (thread_count_ == 1) task.budget.plunging_seconds = plunging_seconds_at(now);
  const std::int64_t capacity = std::max<std::int64_t>(0, orders_.pool_limit - open_.size());
  task.budget.queue_limit = budget_.queue_limit == 0 ? 0 : std::min(task.budget.queue_limit, capacity / thread_count_);
  task.rival_bound = std::min(rival_bound_, open_.best_queued_bound());
  if (is_at_root_) task.budget.nodes = 1;
  return &dispatcher_.leases().open({.task = std::move(task), .tree = tree_, .owner = thread, .issued = now});
}

std::int64_t Foreman::urgently_wanted() const {
  return has_turn_ && (is_recalled_ || budget_.is_brief) ? std::max<std::int64_t>(orders_.wanted, thread_count_) : 0;
}

bool Foreman::is_report_due(double now) const {
  const Leases& leases = dispatcher_.leases();
  if (node_count() == 0 || report_.unbounded) return true;
  if (is_winding_down()) return leases.busy_workers()[tree_] == 0;
  // If no thread is left to take over a stalled task, silence leaves that to the master.
  if (leases.stalled_count() > 0 && leases.stalled_count() == leases.busy_workers()[tree_] &&
      dispatcher_.idle_count() == 0) {
    return false;
  }
  if (has_root_news_) return true;
  const double seconds = now - turn_began_;
  if (open_.size() == 0) return seconds >= orders_.idle_seconds;
  return is_recalled_ || seconds >= budget_.seconds;
}

void Foreman::report(double now) {
  report_.open = give_away();
  // The answer to a task with nodes must be about those.
  if (raced_root_ && is_assisting_) hand_in_raced_root();
  report_.foreman.kept = describe_pool();
  if (open_.size() == 0) report_.foreman.idle_threads = dispatcher_.idle_count();
  report_.knowledge = merged(dispatcher_.relay().news_for(thread_count_));
  report_.cannot_assist = !dispatcher_.can_assist() && !raced_root_;
  report_.seconds = thread_count_ * (now - std::exchange(reported_until_, now));
  has_turn_ = has_root_news_ = false;
  send_to_master_(std::exchange(report_, {.foreman = {.loads = std::vector<WorkerLoad>(thread_count_)}}));
}

void Foreman::hand_in_raced_root() {
  Report raced = std::exchange(raced_root_, std::nullopt).value();
  report_.open = std::move(raced.open);
  report_.closed_bound = raced.closed_bound;
  report_.unbounded = raced.unbounded;
  report_.solves_root = true;
  ++report_.statistics.nodes;
}

NodeBatch Foreman::give_away() {
  if (is_stopped_) return {};
  if (orders_.gives_all_back) return open_.take_all();
  // While the threads go depth first, the best nodes are those that they leave of their stacks.
  if (budget_.queue_limit > 0 && open_.queue_size() < 2 * pool_size_for(thread_count_)) open_.queue_stacks();
  const std::int64_t surplus = std::max<std::int64_t>(0, open_.size() - thread_count_) / 2;
  const std::int64_t wanted =
      urgently_wanted() == 0
          ? std::min(orders_.wanted, surplus)
          : std::min(std::max(urgently_wanted(), open_.size() / parts_of_a_recalled_pool), (open_.size() + 1) / 2);
  NodeBatch nodes = open_.take_spare({wanted, std::min(most_traded_nodes(thread_count_), surplus), rival_bound_});
  open_.shed_poor_nodes(std::min(open_.size() - pool_size_for(thread_count_), budget_.queue_limit), nodes);
  return nodes;
}

KeptNodes Foreman::describe_pool() {
  std::vector<Subproblem> nodes;
  open_.copy_to(nodes);
  dispatcher_.leases().copy_nodes_to(nodes);
  KeptNodes kept{std::ssize(nodes), least_proved_bound(nodes), open_.best_queued_bound()};
  kept.segments = encoder_.encode(std::move(nodes));
  return kept;
}

}  // namespace minlp

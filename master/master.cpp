#include "master/master.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "master/checkpoint/relaxation_id.hpp"

namespace minlp {
namespace {

// How long a stopped search waits for reports. It is well within the second that mpirun leaves before SIGKILL.
constexpr double grace_seconds = 0.25;
// As small a model as this is solved before a second worker has set itself up.
constexpr std::int64_t work_before_assisting = 15'000'000;
// The seekers go back to the tree once the search has lasted this many times as long as it took to find the incumbent.
constexpr double seeking_patience = 2;
constexpr double seconds_between_iterates = 0.45;

/// Whether workers may be given other work than nodes, whenever that suits.
bool shares_freely(const Options& options) {
  return options.method == Method::automatic && !options.deterministic && options.grain == 0;
}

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
      limit_(problem, options),
      transport_(transport),
      topology_(transport.topology()),
      hooks_(hooks),
      has_two_trees_(has_two_trees(problem, options) && state.findings.trees.proving.exists),
      findings_(std::move(state.findings)),
      nodes_at_start_(findings_.statistics.nodes),
      open_{take_nodes_of(Tree::proving, state.open, topology_.client_count(), options),
            take_nodes_of(Tree::local, state.open, topology_.client_count(), options)},
      dispatcher_(options, transport),
      planner_(options, topology_),
      shares_(problem, options, topology_.worker_count()),
      restart_(problem, options, topology_.worker_count(), nodes_at_start_),
      loads_(topology_.worker_count()),
      starved_(topology_.client_count()) {
  findings_.peak_open_nodes = std::max(findings_.peak_open_nodes, open_count());
  if (!options.checkpoint_file.empty()) learnt_.add(state.knowledge, true);
  // A checkpoint has one list for both kinds.
  state.knowledge.pooled_cuts = state.knowledge.cuts;
  dispatcher_.relay().add_for_all(std::move(state.knowledge));
}

void Master::start() {
  is_started_ = true;
  // Workers discard what lies beyond the limit without a word, so nothing more is ever proved of a tree.
  findings_.objective_limit = std::min(findings_.objective_limit, limit_.value());
  for (const Tree tree : both_trees) close_at(tree, limit_.value());
  prune();
  offer(std::exchange(findings_.incumbent, nullptr), 0);
  // DAK and BBB start without an incumbent, as in the paper.
  if (options_.method == Method::automatic) offer(initial_solution(problem_), 0);
  assign_work(0, {});
}

void Master::receive(int client, ToMaster message, double now) {
  if (is_over_) return;
  if (auto* report = std::get_if<Report>(&message)) {
    take_report(client, std::move(*report), now);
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
  if (topology_.client_count() > 1) {
    for (const Lease* lease : dispatcher_.find_stalled(now)) {
      warn_of({topology_.first_worker(lease->owner), now - lease->issued});
    }
  }
  assign_work(now, {});
}

void Master::lose_rank(int rank, double now) {
  if (is_over_) return;
  for (int client = 0; client < topology_.client_count(); ++client) {
    if (topology_.rank_of(client) == rank) lose_client(client);
  }
  if (hooks_.on_warning) hooks_.on_warning(fmt::format("rank {} has died; the other ranks take over its nodes", rank));
  if (!is_started_) return;
  settle_in_order(now);
  assign_work(now, {});
}

void Master::lose_client(int client) {
  note_starved(client, 0);
  for (const Tree tree : both_trees) open_[tree].release_stack(client);
  std::optional<Lease> lease = dispatcher_.remove(client);
  if (!lease) return;
  lease->make_self_contained();
  // The state of a suspended node has died with its worker.
  for (Subproblem& node : lease->task.nodes.stack) node.stage = 0;
  close_at(lease->tree, lease->task.nodes.prune(cutoff()));
  open_[lease->tree].add(std::move(lease->task.nodes));
}

void Master::warn_of(const Stall& stall) const {
  if (!hooks_.on_warning) return;
  hooks_.on_warning(fmt::format("worker {} has not answered for {:.3g} s; another worker gets its task too",
                                stall.worker, stall.seconds));
}

void Master::take_report(int client, Report report, double now) {
  if (!dispatcher_.acknowledge(client, report)) return;
  if (!options_.deterministic || stop_reason_) {
    settle(client, std::move(report), now);
  } else {
    leases_.find(report.task)->report = std::move(report);
  }
  settle_in_order(now);
}

// Taking the reports in the order of their tasks makes every decision independent of timing.
void Master::settle_in_order(double now) {
  while (!is_over_ && !leases_.empty() && leases_.oldest().report) {
    settle(leases_.oldest().owner, std::move(*leases_.oldest().report), now);
  }
}

void Master::settle(int client, Report report, double now) {
  note_starved(client, 0);
  Turn turn;
  if (const std::optional<Lease> lease = dispatcher_.settle(client, report, now)) {
    const bool wins_race = report.solves_root && is_race();
    const bool has_nodes = wins_race || !lease->task.is_assist;
    if (!has_nodes && report.solves_root) --report.statistics.nodes;
    record(client, report, !has_nodes);
    const bool is_of_a_root = has_nodes && !has_solved_a_node_[lease->tree];
    // It may rest on the cutoff, and outlive this run in a checkpoint.
    if (!report.knowledge.empty()) close_at(Tree::proving, cutoff());
    if (!options_.checkpoint_file.empty()) learnt_.add(report.knowledge, is_of_a_root);
    dispatcher_.relay().add(client, std::move(report.knowledge), is_of_a_root);
    if (wins_race) replace_proving_tree(report.open);
    if (has_nodes) turn = take_back(client, *lease, report, now);
    if (has_nodes && turn.lease == nullptr) consider_restart();
  }
  offer(std::move(report.solution), now);
  assign_work(now, turn);
}

/// A resumed tree is more than its root, and a search with a fixed order or a node limit has no racers.
bool Master::is_race() const {
  return shares_freely(options_) && topology_.worker_count() > 1 && options_.node_limit == unlimited &&
         nodes_at_start_ == 0 && is_searched(Tree::proving) && !has_solved_a_node_[Tree::proving] &&
         !has_ended(Tree::proving);
}

/// Drops the proving tree's nodes, for these that cover the problem too. They inherit what it has proved.
void Master::replace_proving_tree(NodeBatch& nodes) {
  const double proved = proved_bound(Tree::proving);
  for (std::vector<Subproblem>* part : {&nodes.stack, &nodes.queued}) {
    for (Subproblem& node : *part) node.bound = std::max(node.bound, proved);
  }
  open_[Tree::proving].take_all();
  leases_.close_all_of(Tree::proving);
}

void Master::consider_restart() {
  if (!has_solved_a_node_[Tree::proving] || stop_reason_ || !restart_.wants_progress(findings_.statistics.nodes))
    return;
  if (!restart_.is_due({cutoff(), proved_bound(Tree::proving), open_count(Tree::proving)}, findings_.statistics.work))
    return;
  // A relaxator's branchings learn nothing.
  std::vector<Subproblem> open;
  open_[Tree::proving].copy_to(open);
  leases_.copy_nodes_to(open);
  if (std::ranges::any_of(open, &Subproblem::is_of_a_relaxator)) return;
  NodeBatch root{.stack = {Subproblem{.stage = 1}}};
  replace_proving_tree(root);
  open_[Tree::proving].add(std::move(root));
}

void Master::record(int client, const Report& report, bool is_assist) {
  findings_.unbounded = findings_.unbounded || report.unbounded;
  findings_.statistics += report.statistics;
  findings_.peak_open_nodes = std::max(findings_.peak_open_nodes, open_count() + report.peak_open_nodes);
  if (!report.lack_bounds.empty()) findings_.lack_bounds = report.lack_bounds;
  add_to(profile_, report.profile);

  const int first = topology_.first_worker(client);
  const WorkerLoad own{report.statistics.nodes, is_assist ? 0 : 1, report.seconds};
  for (int k = 0; k < topology_.width(client); ++k) {
    const WorkerLoad& added = topology_.is_foreman(client) ? report.foreman.loads[k] : own;
    WorkerLoad& load = loads_[first + k];
    load = {load.nodes + added.nodes, load.tasks + added.tasks, load.busy_seconds + added.busy_seconds};
  }
  for (const Stall& stall : report.foreman.stalls) warn_of({first + stall.worker, stall.seconds});
}

Master::Turn Master::take_back(int client, const Lease& lease, Report& report, double now) {
  const Tree tree = lease.tree;
  // A worker that left a node which it has begun would lose it to another.
  if (report.is_suspended && topology_.client_count() > 1) suspended_ = tree;
  if (report.statistics.nodes > 0) has_solved_a_node_[tree] = true;
  planner_.observe(client, report, lease.task.rival_bound);
  const int width = topology_.width(client);
  shares_.charge(tree, report, busy_workers() + width, now);

  close_at(tree, std::min(report.closed_bound, report.open.prune(cutoff())));
  findings_.trees[tree].dropped_nodes += report.statistics.dropped_nodes;
  if (topology_.is_foreman(client) || topology_.is_foreman(lease.owner)) {
    open_[tree].add(std::move(report.open));
  } else {
    open_[tree].put_back(report.is_suspended ? client : lease.owner, std::move(report.open));
  }
  Turn turn{.idle_threads = report.foreman.idle_threads};
  if (report.foreman.kept.count > 0) {
    turn.lease = &leases_.open(
        {.kept = std::move(report.foreman.kept), .tree = tree, .owner = client, .width = width, .issued = now});
  }
  shares_.note_open_local_nodes(open_count(Tree::local));
  if (has_two_trees_ && shares_.wants_mark()) {
    shares_.mark({findings_.incumbent_value(), proved_bound(), open_count(Tree::proving)});
  }
  return turn;
}

void Master::offer(std::shared_ptr<const Solution> solution, double now) {
  if (!solution || solution->objective >= findings_.incumbent_value()) return;
  findings_.incumbent = std::move(solution);
  improved_at_ = now;
  shares_.note_incumbent();
  dispatcher_.spread(findings_.incumbent);
  if (!limit_.admits(findings_.incumbent_value())) return;
  prune();
  if (hooks_.on_incumbent) hooks_.on_incumbent(*findings_.incumbent, progress(now));
}

void Master::prune() {
  if (cutoff() == infinity) return;
  for (const Tree tree : both_trees) close_at(tree, open_[tree].prune(cutoff()));
}

void Master::close_at(Tree tree, double bound) {
  findings_.trees[tree].closed_bound = std::min(findings_.trees[tree].closed_bound, bound);
}

void Master::decide_whether_over(double now) {
  const auto has_proof = [&](Tree tree) {
    const TreeFindings& found = findings_.trees[tree];
    return found.exists && has_ended(tree) && limit_.is_proof(found.closed_bound, findings_.incumbent_value());
  };
  is_over_ =
      findings_.unbounded || std::ranges::any_of(both_trees, has_proof) ||
      (has_ended(first_tree(problem_)) && (!has_two_trees_ || has_ended(Tree::proving) || shares_.gives_up(now)));
}

void Master::assign_work(double now, Turn turn) {
  decide_whether_over(now);
  if (nodes_left() <= 0) stop(Status::node_limit, now);
  if (!stop_reason_ && !is_over_) give_out_tasks(now, turn);
  core_use_.observe(now, busy_workers() - starved_threads_, open_count());
}

void Master::give_out_tasks(double now, Turn turn) {
  dispatcher_.set_race(is_race());
  if (const auto seeker = is_seeking_worthwhile(now) ? dispatcher_.enlist_seeker(planner_, now) : std::nullopt) {
    for (const Tree tree : both_trees) open_[tree].release_stack(*seeker);
  }
  dispatcher_.serve_idle_clients([&](int client) { return next_lease(client, now); }, now);
  if (turn.lease != nullptr) continue_turn(turn, now);
  if (options_.grain > 0 || topology_.client_count() == 1) return;
  if (has_time_to_assist()) dispatcher_.enlist_assistants(planner_, now);
  const auto is_exhausted = [&](Tree tree) { return !is_searched(tree) || open_[tree].size() <= starved_threads_ / 2; };
  if (!options_.deterministic && std::ranges::all_of(both_trees, is_exhausted))
    leases_.recall(idle_clients(), transport_);
}

bool Master::is_seeking_worthwhile(double now) const {
  return shares_freely(options_) && has_solved_a_node_[Tree::proving] && !suspended_ &&
         now < seeking_patience * improved_at_;
}

// A tree's first node is solved alone, so that all other workers start from what it teaches.
bool Master::can_give(Tree tree) const {
  return is_searched(tree) && open_[tree].size() > 0 && (has_solved_a_node_[tree] || leases_.busy_workers()[tree] == 0);
}

// In a deterministic search all wait for the oldest task, so only a root that is done in slices leaves time to fill.
bool Master::has_time_to_assist() const {
  const auto is_at_root = [&](Tree tree) { return leases_.busy_workers()[tree] > 0 && !has_solved_a_node_[tree]; };
  return !options_.deterministic ||
         (findings_.statistics.work >= work_before_assisting && std::ranges::any_of(both_trees, is_at_root));
}

Lease* Master::next_lease(int client, double now) {
  const Tree due = std::exchange(suspended_, std::nullopt).value_or(shares_.due(leases_.busy_workers()));
  const Tree tree = can_give(due) ? due : other_than(due);
  const bool has_node_limit = options_.node_limit != unlimited;
  std::int64_t unpromised = nodes_left() - (has_node_limit ? leases_.promised_nodes() : 0);
  if (tree == Tree::proving && !has_ended(Tree::local)) unpromised = std::min(unpromised, shares_.proving_nodes_left());
  if (!can_give(tree) || unpromised <= 0) return nullptr;
  if (topology_.is_foreman(client)) {
    Lease& lease = leases_.open({.tree = tree, .owner = client, .width = topology_.threads, .issued = now});
    supply(lease, topology_.threads, idle_clients() - 1, now);
    return &lease;
  }

  OpenNodes& open = open_[tree];
  const Situation situation{now, findings_.statistics.work, idle_clients() - 1};
  Task task{.nodes = open.take(client, planner_.portion(client, open, situation), !findings_.incumbent)};
  task.budget = planner_.budget(client, open, situation);
  task.rival_bound = open.best_queued_bound();
  if (!has_solved_a_node_[tree]) task.budget.nodes = 1;
  if (has_node_limit) task.budget.nodes = std::min(task.budget.nodes, 1 + (unpromised - 1) / topology_.worker_count());
  return &leases_.open({.task = std::move(task), .tree = tree, .owner = client, .issued = now});
}

void Master::continue_turn(Turn turn, double now) {
  Lease& lease = *turn.lease;
  ForemanOrders& orders = lease.task.foreman;
  orders.goes_on = true;
  orders.gives_all_back = has_solved_a_node_[lease.tree] && can_give(other_than(lease.tree)) &&
                          shares_.is_far_ahead(lease.tree, leases_.busy_workers());
  supply(lease, turn.idle_threads, idle_clients(), now);
  dispatcher_.issue(lease, lease.owner, now);
}

void Master::supply(Lease& lease, std::int64_t idle_threads, std::int64_t other_idle_clients, double now) {
  OpenNodes& open = open_[lease.tree];
  const std::int64_t fair_share = (open.size() + other_idle_clients) / (other_idle_clients + 1);
  // Nodes near the cutoff end at once, so a host that runs low gets a stock if there is plenty.
  const bool runs_low = idle_threads > 0 || lease.kept.count < 2 * lease.width;
  const std::int64_t stock = runs_low ? std::min(open.size() / topology_.ranks, pool_size_for(lease.width) / 2) : 0;
  Trade trade{std::min(std::max(idle_threads, stock), fair_share),
              std::min(most_traded_nodes(lease.width), fair_share / 2), lease.kept.best_rank};
  const bool is_first = !has_solved_a_node_[lease.tree];
  if (is_first || lease.task.foreman.gives_all_back) trade = {.wanted = lease.task.foreman.goes_on ? 0 : 1};
  leases_.add_nodes(lease, open.take_spare(trade));
  if (lease.task.foreman.goes_on)
    note_starved(lease.owner, std::max<std::int64_t>(0, idle_threads - lease.task.nodes.size()));

  const std::int64_t lacking = starved_threads_ + dispatcher_.idle_count() * topology_.threads;
  planner_.plan_turn(lease.task, lease.owner, lease.kept, lacking, open,
                     {.seconds = now, .idle_workers = other_idle_clients});
  lease.task.rival_bound = open.best_queued_bound();
  if (is_first) lease.task.budget.nodes = 1;
}

void Master::note_starved(int client, std::int64_t threads) {
  const std::int64_t before = std::exchange(starved_[client], threads);
  starved_threads_ += threads - before;
  starved_foremen_ += (threads > 0 ? 1 : 0) - (before > 0 ? 1 : 0);
}

void Master::stop(Status reason, double now) {
  if (stop_reason_) return;
  stop_reason_ = reason;
  stopped_at_ = now;
  transport_.broadcast(Stop{});
}

bool Master::is_finished(double now) const {
  return is_over_ || (stop_reason_ && (!dispatcher_.awaits_a_report() || now >= stopped_at_ + grace_seconds));
}

double Master::proved_bound(Tree tree) const {
  const TreeFindings& found = findings_.trees[tree];
  if (!found.exists || found.closed_bound == -infinity) return -infinity;
  return std::min({found.closed_bound, leases_.proved_bound(tree), open_[tree].proved_bound()});
}

// Each tree covers the whole problem, so the better bound holds.
double Master::proved_bound() const {
  return findings_.unbounded ? -infinity : std::max(proved_bound(Tree::local), proved_bound(Tree::proving));
}

Progress Master::progress(double now) const {
  const double incumbent = findings_.incumbent_value();
  return {now, findings_.statistics, open_count(), limit_.admits(incumbent) ? incumbent : infinity,
          std::min(proved_bound(), incumbent)};
}

SearchState Master::snapshot() const {
  SearchState state{
      .findings = findings_, .knowledge = learnt_.all(), .relaxation_id = relaxation_id_of(problem_, options_)};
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
  SearchResult result{.status = has_verdict ? final_status(findings, bound, limit_) : stop_reason_.value(),
                      .bound = std::min(bound, findings.incumbent_value()),
                      .statistics = findings.statistics,
                      .peak_open_nodes = findings.peak_open_nodes,
                      .workers = loads_,
                      .profile = profile_};
  core_use_.add_to(result.profile);
  const bool is_proved =
      result.status == Status::optimal || result.status == Status::infeasible || result.status == Status::unbounded;
  result.gave_up_proof = has_two_trees_ && !is_proved && !has_ended(Tree::proving);
  if (bound == -infinity && !is_proved) result.lack_bounds = findings.lack_bounds;
  if (limit_.admits(findings.incumbent_value())) result.best = *findings.incumbent;
  return result;
}

}  // namespace minlp

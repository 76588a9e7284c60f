#include "master/task_planner.hpp"

#include <algorithm>

namespace minlp {
namespace {

// No task is planned to take more than this share of the search so far.
constexpr int tasks_in_search_so_far = 16;

// In seconds. The shortest tasks last about as long as it takes to get the next one.
constexpr double shortest_local_task = 100e-6;
constexpr double shortest_remote_task = 2e-3;
constexpr double usual_task = 50e-3;
// The master serves workers one at a time, so tasks must lengthen with the number that are busy.
constexpr double shortest_task_per_worker = 250e-6;
// Beyond this many only half of them count, since idle hosts wait for the nodes that long tasks hold.
constexpr double workers_at_full_rate = 32;
constexpr double usual_task_per_worker = 1e-3;

// A worker that comes back after each plunge spends a tenth of its time on the way, and finds its cache cold.
constexpr double usual_plunging = 2e-3;
constexpr double plunging_share_of_search = 0.01;

// By the work clock, in about nanoseconds. A lone worker reports only to keep the log and the checkpoints fresh.
constexpr std::int64_t lone_task_work = 5'000'000;
constexpr std::int64_t shortest_task_work = 300'000;
constexpr std::int64_t usual_task_work = 40'000'000;

// The queued nodes that all tasks together may bring back. Beyond them the master would spend its time on copying.
constexpr std::int64_t queued_in_all_tasks = 16384;
constexpr std::int64_t least_queue_limit = 2;
// Each costs it microseconds, both ways, so it takes no more than this many a second from other ranks. Its own threads
// are held to that only while it has hosts to serve too: the limit sends them depth first, which grows the tree.
constexpr double queued_per_second = 20'000;
// A task may start with at least this many queued nodes, since those near the cutoff end at once.
constexpr std::int64_t least_portion_limit = 32;

// A foreman's turn lasts long enough for its report to cost it, and the master, a small share of the time.
constexpr double turn_seconds_per_kept_node = 50e-6;
constexpr double turn_seconds_per_kept_byte = 100e-9;
constexpr double turn_seconds_per_kept_byte_and_client = 4e-9;
// A foreman without a spare node asks this many times less often while the master has none either.
constexpr double idle_report_delay_factor = 4;
// The nodes that are lacking are asked of this share of the foremen, since the others will not report in time.
constexpr int foremen_for_each_donor = 4;
constexpr std::int64_t least_traded_nodes = 32;
constexpr std::int64_t pool_size_of_a_host = 512;
constexpr std::int64_t pool_size_per_thread = 16;
constexpr double pooled_per_second = 2'000;

/// A worker that has used up the nodes of the best bounds goes on with their descendants, which a better incumbent
/// might have pruned.
bool has_only_poor_nodes(const NodeBatch& left, double rival_bound) {
  const auto is_poor = [&](const Subproblem& node) { return node.rank() > rival_bound; };
  return !left.queued.empty() && std::ranges::all_of(left.queued, is_poor);
}

}  // namespace

std::int64_t pool_size_for(int threads) { return pool_size_of_a_host + pool_size_per_thread * threads; }

std::int64_t most_traded_nodes(int threads) { return std::max<std::int64_t>(least_traded_nodes, threads); }

double plunging_seconds_at(double now) { return std::min(usual_plunging, plunging_share_of_search * now); }

TaskPlanner::TaskPlanner(const Options& options, const Topology& topology)
    : options_(options),
      topology_(topology),
      workers_(topology.client_count()),
      depth_first_(!is_best_bound(options)),
      queue_portions_(workers_, 1) {}

Portion TaskPlanner::portion(int worker, const OpenNodes& open, const Situation& situation) const {
  const std::int64_t stacked = open.stack_size(worker);
  // The bottom of the stack stays behind, where an idle worker can have it without a recall.
  const std::int64_t kept = std::max(stacked / 3, std::min(situation.idle_workers, stacked / 2));
  Portion portion{stacked - kept, std::min(queue_portions_[worker], open.queue_size() / workers_)};
  if (options_.grain > 0) {
    portion = {std::min(portion.from_stack, options_.grain), std::min(portion.from_queue, options_.grain)};
  }
  return portion;
}

Budget TaskPlanner::budget(int worker, const OpenNodes& open, const Situation& situation) const {
  const bool others_starve = situation.idle_workers > open.size();
  Budget budget;
  if (options_.grain > 0) {
    budget.nodes = options_.grain;
  } else if (workers_ == 1) {
    budget = {.work = lone_task_work, .plunging_seconds = 0};
  } else {
    budget = options_.deterministic ? counted_budget(others_starve, situation)
                                    : timed_budget(worker, others_starve, situation);
  }
  auto queued = static_cast<double>(queued_in_all_tasks);
  if (topology_.is_remote(worker) || topology_.has_foremen)
    queued = std::min(queued, queued_per_second * budget.seconds);
  budget.queue_limit = depth_first_ ? 0 : std::max(least_queue_limit, static_cast<std::int64_t>(queued) / workers_);
  return budget;
}

Budget TaskPlanner::assist_budget(int worker) const {
  if (options_.deterministic) return {.work = shortest_task_work};
  const double shortest = topology_.is_remote(worker) ? shortest_remote_task : shortest_local_task;
  return {.seconds = std::max(shortest, workers_ * shortest_task_per_worker)};
}

void TaskPlanner::plan_turn(Task& task, int client, const KeptNodes& kept, std::int64_t lacking, const OpenNodes& open,
                            const Situation& situation) const {
  const int foremen = topology_.ranks - 1;
  const std::size_t new_bytes = kept.segments.empty() ? 0 : kept.segments.back().bytes->size();
  task.budget = timed_budget(client, situation.idle_workers > open.size(), situation);
  if (!task.budget.is_brief) {
    const double per_byte = std::max(turn_seconds_per_kept_byte, turn_seconds_per_kept_byte_and_client * foremen);
    task.budget.seconds = std::max({task.budget.seconds, turn_seconds_per_kept_node * static_cast<double>(kept.count),
                                    per_byte * static_cast<double>(new_bytes)});
  }
  const auto shed = static_cast<std::int64_t>(queued_per_second * task.budget.seconds) / foremen;
  task.budget.queue_limit = depth_first_ ? 0 : std::max(least_queue_limit, shed);
  task.foreman.pool_limit = pool_limit(situation.seconds);
  task.foreman.idle_seconds = shortest_task(client, situation) * (open.size() == 0 ? idle_report_delay_factor : 1);
  // The master keeps a node in reserve for each remote worker, for the next clients that run out.
  const std::int64_t reserve = std::int64_t{foremen} * topology_.threads;
  const std::int64_t donors = 1 + (foremen - 1) / foremen_for_each_donor;
  task.foreman.wanted = std::max<std::int64_t>(0, lacking + reserve + donors - 1 - open.size()) / donors;
}

/// Best-bound order leaves many small subtrees, which cost the master most for the work that they move. They are all
/// shared out at the end of a search, so the hosts may keep more of them only as it goes on.
std::int64_t TaskPlanner::pool_limit(double seconds) const {
  const std::int64_t of_one_host = 2 * pool_size_for(topology_.threads);
  const auto earned = static_cast<std::int64_t>(pooled_per_second * seconds);
  const std::int64_t of_all_hosts = std::min(std::max(of_one_host, earned), queued_in_all_tasks);
  return std::min(of_one_host, of_all_hosts / (topology_.ranks - 1));
}

Budget TaskPlanner::counted_budget(bool others_starve, const Situation& situation) const {
  const std::int64_t share = others_starve ? 0 : situation.work / workers_ / tasks_in_search_so_far;
  return {.work = std::clamp(share, shortest_task_work, usual_task_work)};
}

double TaskPlanner::shortest_task(int worker, const Situation& situation) const {
  const auto other_busy_workers = static_cast<double>(workers_ - 1 - situation.idle_workers);
  const double counted = std::max(std::min(other_busy_workers, workers_at_full_rate), other_busy_workers / 2);
  return std::max(topology_.is_remote(worker) ? shortest_remote_task : shortest_local_task,
                  counted * shortest_task_per_worker);
}

Budget TaskPlanner::timed_budget(int worker, bool others_starve, const Situation& situation) const {
  const double shortest = shortest_task(worker, situation);
  if (others_starve) return {.seconds = shortest, .is_brief = true};
  const double usual = std::max(usual_task, workers_ * usual_task_per_worker);
  return {.seconds = std::clamp(situation.seconds / tasks_in_search_so_far, shortest, usual),
          .plunging_seconds =
              topology_.is_remote(worker) ? infinity : std::max(shortest, plunging_seconds_at(situation.seconds))};
}

void TaskPlanner::observe(int worker, const Report& report, double rival_bound) {
  if (workers_ == 1) return;
  const std::int64_t most = std::max(least_portion_limit, queued_in_all_tasks / workers_ / 2);
  std::int64_t& portion = queue_portions_[worker];
  // With several hosts, large portions would hold the nodes that an idle host needs.
  const bool follows_bounds = !depth_first_ && !topology_.has_foremen;
  const bool ran_out = report.open.size() == 0 || (follows_bounds && has_only_poor_nodes(report.open, rival_bound));
  portion = ran_out ? std::min(2 * portion, most) : portion - (portion + 6) / 8;
}

}  // namespace minlp

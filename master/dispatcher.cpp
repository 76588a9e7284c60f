#include "master/dispatcher.hpp"

#include <algorithm>
#include <utility>

#include "common/search/seekers.hpp"
#include "master/pool_segments.hpp"

namespace minlp {
namespace {

// A task is not stalled until it has taken this many times as long as any before it.
constexpr double timeout_factor = 4;
// A worker assists once it has been without a node for this long. Until then a node is likely to come sooner than the
// assistance would end, and a small model is solved before a second worker has set itself up.
constexpr double idle_seconds_before_assisting = 0.015;
// Looking through all idle clients is too much to do at each report.
constexpr double enlisting_seconds_per_idle_client = 2e-6;

}  // namespace

Dispatcher::Dispatcher(const Options& options, Transport& transport, int listeners)
    : options_(options),
      transport_(transport),
      topology_(transport.topology()),
      relay_(topology_.client_count() + listeners, topology_.worker_count(), topology_.has_foremen),
      clients_(topology_.client_count()) {
  for (int client = topology_.client_count() - 1; client >= 0; --client) waiting_.push_back(client);
}

bool Dispatcher::can_assist() const {
  return std::ranges::any_of(clients_,
                             [&](const Client& client) { return news_count() >= client.cannot_assist_until; });
}

double Dispatcher::timeout() const { return std::max(options_.stall_timeout, timeout_factor * longest_task_); }

void Dispatcher::spread(const std::shared_ptr<const Solution>& incumbent) {
  incumbent_ = incumbent;
  ++incumbent_count_;
  if (!options_.deterministic) transport_.broadcast(Incumbent{incumbent});
}

bool Dispatcher::acknowledge(int client, Report& report) {
  if (report.task != clients_[client].task) return false;
  clients_[client].task = 0;
  --reports_awaited_;
  restore_bytes(report.foreman.kept.segments, clients_[client].pool);
  clients_[client].pool = report.foreman.kept.segments;
  return true;
}

std::optional<Lease> Dispatcher::remove(int client) {
  const std::int64_t task = std::exchange(clients_[client], {.cannot_assist_until = unlimited, .is_lost = true}).task;
  std::erase(waiting_, client);
  if (task == 0) return std::nullopt;
  --reports_awaited_;
  if (leases_.find(task) == nullptr) return std::nullopt;
  return leases_.close(task);
}

std::optional<Lease> Dispatcher::settle(int client, const Report& report, double now) {
  const bool is_first = leases_.find(report.task) != nullptr;
  if (!clients_[client].is_lost && (!is_first || report.foreman.kept.count == 0)) waiting_.push_back(client);
  if (!is_first) return std::nullopt;
  Lease lease = leases_.close(report.task);
  // A foreman's threads go on assisting by themselves, so it is asked only now and then for what they have found.
  if (!lease.task.is_assist || topology_.is_foreman(client)) clients_[client].idle_since = now;
  if (report.cannot_assist) clients_[client].cannot_assist_until = clients_[client].news_sent + 1;
  allow_for(topology_.is_foreman(client) ? report.foreman.longest_task : report.seconds);
  return lease;
}

void Dispatcher::serve_idle_clients(const std::function<Lease*(int client)>& next, double now) {
  while (!waiting_.empty()) {
    Lease* lease = next_stalled();
    if (lease == nullptr) lease = next(waiting_.back());
    if (lease == nullptr) return;
    issue(*lease, waiting_.back(), now);
    waiting_.pop_back();
  }
}

Lease* Dispatcher::next_stalled() {
  while (!stalled_.empty()) {
    Lease* lease = leases_.find(stalled_.back());
    stalled_.pop_back();
    if (lease == nullptr) continue;
    lease->make_self_contained();
    return lease;
  }
  return nullptr;
}

void Dispatcher::enlist_assistants(const TaskPlanner& planner, double now) {
  if (options_.method != Method::automatic || (!options_.deterministic && now < next_enlisting_)) return;
  std::erase_if(waiting_, [&](int client) {
    if (news_count() < clients_[client].cannot_assist_until) return false;
    if (!options_.deterministic && now < clients_[client].idle_since + idle_seconds_before_assisting) return false;
    issue_assist(client, planner, now);
    return true;
  });
  next_enlisting_ = now + enlisting_seconds_per_idle_client * static_cast<double>(waiting_.size());
}

std::optional<int> Dispatcher::enlist_seeker(const TaskPlanner& planner, double now) {
  if (waiting_.empty()) return std::nullopt;
  const int client = waiting_.back();
  const bool is_seeker = client < seeker_count(topology_.worker_count()) && !topology_.is_foreman(client);
  if (!is_seeker || news_count() < clients_[client].cannot_assist_until) return std::nullopt;
  waiting_.pop_back();
  issue_assist(client, planner, now);
  return client;
}

void Dispatcher::issue_assist(int client, const TaskPlanner& planner, double now) {
  Task task{.is_assist = true, .budget = planner.assist_budget(client)};
  issue(leases_.open({.task = std::move(task), .owner = client, .issued = now}), client, now);
}

void Dispatcher::issue(Lease& lease, int client, double now) {
  // A task that is slow, rather than stalled, is copied ever more rarely.
  lease.timeout = std::max(timeout(), timeout_factor * (now - lease.issued));
  if (topology_.is_foreman(client) && lease.task.budget.seconds < infinity) lease.timeout += lease.task.budget.seconds;
  lease.issued = now;
  Client& taker = clients_[client];
  taker.task = lease.task.id;
  taker.news_sent = news_count();
  ++reports_awaited_;
  Task task = lease.task;
  task.is_race = is_race_;
  task.news = topology_.is_foreman(client) ? relay_.digest_for(client) : relay_.news_for(client);
  task.foreman.longest_task = longest_task_;
  if (options_.deterministic && incumbent_ && incumbent_->objective < taker.incumbent_sent) {
    task.incumbent = incumbent_;
    taker.incumbent_sent = incumbent_->objective;
  }
  transport_.send(client, std::move(task));
}

std::vector<const Lease*> Dispatcher::find_stalled(double now) {
  std::vector<const Lease*> found;
  for (const std::int64_t task : leases_.find_stalled(now)) {
    stalled_.push_back(task);
    const Lease* lease = found.emplace_back(leases_.find(task));
    // A second foreman answers first even if the node is only slow, so it must be given longer.
    if (topology_.has_foremen) allow_for(now - lease->issued);
  }
  return found;
}

}  // namespace minlp

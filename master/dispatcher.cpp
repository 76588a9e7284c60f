#include "master/dispatcher.hpp"

#include <algorithm>
#include <utility>

namespace minlp {
namespace {

// A task is not stalled until it has taken this many times as long as any before it.
constexpr double patience_factor = 4;
// A worker assists once it has been without a node for this long. Until then a node is likely to come sooner than the
// assistance would end, and a small model is solved before a second worker has set itself up.
constexpr double idle_seconds_before_assisting = 0.015;
// Looking through all idle seats is too much to do at each report.
constexpr double enlisting_seconds_per_idle_seat = 2e-6;

}  // namespace

Dispatcher::Dispatcher(const Options& options, Transport& transport, int listeners)
    : options_(options),
      transport_(transport),
      seating_(transport.seating()),
      relay_(seating_.seat_count() + listeners, seating_.worker_count()),
      seats_(seating_.seat_count()) {
  for (int seat = seating_.seat_count() - 1; seat >= 0; --seat) idle_.push_back(seat);
}

bool Dispatcher::can_assist() const {
  return std::ranges::any_of(seats_, [&](const Seat& seat) { return news_count() >= seat.cannot_assist_until; });
}

double Dispatcher::patience() const { return std::max(options_.stall_timeout, patience_factor * longest_task_); }

void Dispatcher::spread(const std::shared_ptr<const Solution>& incumbent) {
  incumbent_ = incumbent;
  ++incumbent_count_;
  if (!options_.deterministic) transport_.broadcast(Incumbent{incumbent});
}

bool Dispatcher::acknowledge(int seat, const Report& report) {
  if (report.task != seats_[seat].task) return false;
  seats_[seat].task = 0;
  --reports_awaited_;
  return true;
}

std::optional<Lease> Dispatcher::settle(int seat, const Report& report, double now) {
  const bool is_first = leases_.find(report.task) != nullptr;
  if (!is_first || report.crew.kept.count == 0) idle_.push_back(seat);
  if (!is_first) return std::nullopt;
  Lease lease = leases_.close(report.task);
  // A foreman's threads go on assisting by themselves, so it is asked only now and then for what they have found.
  if (!lease.task.is_assist || seating_.is_foreman(seat)) seats_[seat].idle_since = now;
  if (report.cannot_assist) seats_[seat].cannot_assist_until = seats_[seat].news_sent + 1;
  allow_for(seating_.is_foreman(seat) ? report.crew.longest_task : report.seconds);
  return lease;
}

void Dispatcher::serve_idle_seats(const std::function<Lease*(int seat)>& next, double now) {
  while (!idle_.empty()) {
    Lease* lease = next_stalled();
    if (lease == nullptr) lease = next(idle_.back());
    if (lease == nullptr) return;
    issue(*lease, idle_.back(), now);
    idle_.pop_back();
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
  std::erase_if(idle_, [&](int seat) {
    if (news_count() < seats_[seat].cannot_assist_until) return false;
    if (!options_.deterministic && now < seats_[seat].idle_since + idle_seconds_before_assisting) return false;
    Task task{.is_assist = true, .budget = planner.assist_budget(seat)};
    issue(leases_.open({.task = std::move(task), .owner = seat, .issued = now}), seat, now);
    return true;
  });
  next_enlisting_ = now + enlisting_seconds_per_idle_seat * static_cast<double>(idle_.size());
}

void Dispatcher::issue(Lease& lease, int seat, double now) {
  // A task that is slow, rather than stalled, is copied ever more rarely.
  lease.patience = std::max(patience(), patience_factor * (now - lease.issued));
  if (seating_.is_foreman(seat) && lease.task.budget.seconds < infinity) lease.patience += lease.task.budget.seconds;
  lease.issued = now;
  Seat& taker = seats_[seat];
  taker.task = lease.task.id;
  taker.news_sent = news_count();
  ++reports_awaited_;
  Task task = lease.task;
  task.news = relay_.news_for(seat);
  task.crew.longest_task = longest_task_;
  if (options_.deterministic && incumbent_ && incumbent_->objective < taker.incumbent_sent) {
    task.incumbent = incumbent_;
    taker.incumbent_sent = incumbent_->objective;
  }
  transport_.send(seat, std::move(task));
}

std::vector<const Lease*> Dispatcher::find_stalled(double now) {
  std::vector<const Lease*> found;
  for (const std::int64_t task : leases_.find_stalled(now)) {
    stalled_.push_back(task);
    const Lease* lease = found.emplace_back(leases_.find(task));
    // A second foreman answers first even if the node is only slow, so it must be given longer.
    if (seating_.has_foremen) allow_for(now - lease->issued);
  }
  return found;
}

}  // namespace minlp

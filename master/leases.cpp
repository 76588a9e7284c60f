#include "master/leases.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

#include "master/open_nodes.hpp"
#include "master/pool_segments.hpp"

namespace minlp {
namespace {

std::int64_t promise_of(const Task& task) { return task.budget.nodes == unlimited ? 0 : task.budget.nodes; }

}  // namespace

void Lease::make_self_contained() {
  task.foreman.goes_on = task.foreman.gives_all_back = false;
  if (kept.count == 0) return;
  std::ranges::move(decode_pool(std::exchange(kept, {}).segments), std::back_inserter(task.nodes.stack));
}

double Leases::proved_bound(Tree tree) const {
  double bound = infinity;
  for (const auto& [id, lease] : leases_) {
    if (lease.tree != tree) continue;
    const NodeBatch& nodes = lease.task.nodes;
    bound = std::min({bound, lease.kept.bound, least_proved_bound(nodes.stack), least_proved_bound(nodes.queued)});
  }
  return bound;
}

void Leases::copy_nodes_to(std::vector<Subproblem>& nodes) const {
  for (const auto& [id, lease] : leases_) {
    std::ranges::move(decode_pool(lease.kept.segments), std::back_inserter(nodes));
    std::ranges::copy(lease.task.nodes.queued, std::back_inserter(nodes));
    std::ranges::copy(lease.task.nodes.stack, std::back_inserter(nodes));
  }
}

Lease& Leases::open(Lease lease) {
  lease.task.id = ++last_id_;
  count(lease, +1);
  return leases_.emplace_hint(leases_.end(), last_id_, std::move(lease))->second;
}

Lease* Leases::find(std::int64_t task) {
  const auto found = leases_.find(task);
  return found == leases_.end() ? nullptr : &found->second;
}

Lease Leases::close(std::int64_t task) {
  Lease lease = std::move(leases_.extract(task).mapped());
  count(lease, -1);
  if (lease.has_stalled) --stalled_count_;
  if (lease.is_recalled) --unanswered_recalls_;
  return lease;
}

void Leases::close_all_of(Tree tree) {
  for (auto next = leases_.begin(); next != leases_.end();) {
    const Lease& lease = next++->second;
    if (!lease.task.is_assist && lease.tree == tree) close(lease.task.id);
  }
}

void Leases::add_nodes(Lease& lease, NodeBatch nodes) {
  node_count_[lease.tree] += nodes.size();
  std::ranges::move(nodes.stack, std::back_inserter(lease.task.nodes.stack));
  std::ranges::move(nodes.queued, std::back_inserter(lease.task.nodes.queued));
}

void Leases::count(const Lease& lease, int sign) {
  if (lease.task.is_assist) {
    assist_count_ += sign;
    return;
  }
  node_count_[lease.tree] += sign * (lease.task.nodes.size() + lease.kept.count);
  busy_workers_[lease.tree] += sign * lease.width;
  promised_nodes_ += sign * promise_of(lease.task);
}

void Leases::recall(std::int64_t count, Transport& transport) {
  for (auto next = leases_.upper_bound(last_recalled_); next != leases_.end() && unanswered_recalls_ < count; ++next) {
    last_recalled_ = next->first;
    if (next->second.task.is_assist) continue;
    next->second.is_recalled = true;
    ++unanswered_recalls_;
    if (!next->second.task.budget.is_brief) transport.send(next->second.owner, Recall{next->first});
  }
}

std::vector<std::int64_t> Leases::find_stalled(double now) {
  std::vector<std::int64_t> stalled;
  for (auto& [id, lease] : leases_) {
    if (lease.task.is_assist || now - lease.issued <= lease.timeout) continue;
    lease.timeout = infinity;
    if (!std::exchange(lease.has_stalled, true)) ++stalled_count_;
    stalled.push_back(id);
  }
  return stalled;
}

}  // namespace minlp

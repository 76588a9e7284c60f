#include "master/leases.hpp"

#include <algorithm>
#include <iterator>

#include "master/open_nodes.hpp"

namespace minlp {
namespace {

std::int64_t promise_of(const Task& task) { return task.budget.nodes == unlimited ? 0 : task.budget.nodes; }

}  // namespace

double Leases::proved_bound(Tree tree) const {
  double bound = infinity;
  for (const auto& [id, lease] : leases_) {
    if (lease.tree != tree) continue;
    const NodeBatch& nodes = lease.task.nodes;
    bound = std::min({bound, least_proved_bound(nodes.stack), least_proved_bound(nodes.queued)});
  }
  return bound;
}

void Leases::copy_nodes_to(std::vector<Subproblem>& nodes) const {
  for (const auto& [id, lease] : leases_) {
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
  if (lease.is_recalled) --unanswered_recalls_;
  return lease;
}

void Leases::count(const Lease& lease, int sign) {
  if (lease.task.is_assist) return;
  node_count_[lease.tree] += sign * lease.task.nodes.size();
  task_count_[lease.tree] += sign;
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
    if (lease.task.is_assist || now - lease.issued <= lease.patience) continue;
    lease.patience = infinity;
    stalled.push_back(id);
  }
  return stalled;
}

}  // namespace minlp

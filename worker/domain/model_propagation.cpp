#include "worker/domain/model_propagation.hpp"

#include <algorithm>

namespace minlp {
namespace {

/// Propagation goes on at every node while one call in this many fixes a discrete variable or empties the box.
constexpr int calls_for_each_success = 10;
constexpr int calls_on_trust = 200;
/// Otherwise it is tried at one node in this many, since it may begin to pay as the cutoff falls.
constexpr int sampling_interval = 20;

}  // namespace

ModelPropagation::ModelPropagation(NodeDomain& domain, bool propagates_rows, Nogoods& nogoods, Profile& profile)
    : domain_(domain), nogoods_(nogoods), tally_(tally_of(profile, "propagator/rows")) {
  if (propagates_rows) propagator_.emplace(domain.model());
  tighten_root({}, infinity);
}

bool ModelPropagation::enter(const Subproblem& node, double cutoff) {
  return !root_is_empty_ && domain_.enter(node, domain_.box().size()) && propagate(domain_.entry(), cutoff);
}

bool ModelPropagation::tighten(std::span<const BoundChange> changes, double cutoff) {
  const NodeDomain::Mark before = domain_.mark();
  return domain_.narrow(changes) && propagate(before, cutoff);
}

void ModelPropagation::tighten_root(std::span<const BoundChange> changes, double cutoff) {
  domain_.undo(0);
  root_is_empty_ =
      root_is_empty_ || !domain_.narrow(changes) || (propagator_ && !domain_.propagate_all(*propagator_, cutoff));
  if (root_is_empty_) domain_.undo(0);
  domain_.make_root();
}

bool ModelPropagation::propagate(NodeDomain::Mark since, double cutoff) {
  do {
    forced_.clear();
    if (!propagate_rows(since, cutoff)) return false;
    since = domain_.mark();
    if (!nogoods_.propagate(domain_.box().lower, domain_.box().upper, forced_) || !domain_.narrow(forced_))
      return false;
  } while (!forced_.empty());
  return true;
}

bool ModelPropagation::propagate_rows(NodeDomain::Mark since, double cutoff) {
  if (!propagator_ || since == domain_.mark()) return true;
  if (calls_ >= calls_on_trust + calls_for_each_success * successes_ && ++requests_ % sampling_interval != 0)
    return true;
  TimedCall call(tally_);
  const NodeDomain::Mark before = domain_.mark();
  const bool is_feasible = domain_.propagate(*propagator_, since, cutoff);
  const auto is_stated = [&](const BoundChange& change) { return domain_.is_stated(change.variable); };
  ++calls_;
  if (call.succeeds_if(!is_feasible || std::ranges::any_of(domain_.changes_since(before), is_stated))) ++successes_;
  return is_feasible;
}

}  // namespace minlp

#include "worker/search/root_box.hpp"

#include <algorithm>
#include <utility>

#include "worker/search/restarts.hpp"

namespace minlp {

RootBox::RootBox(SearchContext& context, NodeDomain& domain, Constraints& constraints)
    : context_(context),
      domain_(domain),
      constraints_(constraints),
      shared_(domain.box()),
      has_restarts_(has_restarts(context)),
      free_count_(count_free(domain.model(), domain.box())) {}

bool RootBox::update(double cutoff) {
  if (is_empty_) return false;
  if (cutoff_ && cutoff >= *cutoff_ && learned_.empty()) return true;
  cutoff_ = std::min(cutoff, this->cutoff());
  domain_.undo(0);
  const bool has_learned = !learned_.empty();
  for (const auto& [j, lower, upper] : std::exchange(learned_, {})) {
    if (j < 0 || j >= shared_.size()) continue;
    shared_.set(j, intersection(shared_[j], {lower, upper}));
    is_empty_ = is_empty_ || !domain_.narrow({j, lower, upper});
  }
  is_empty_ = is_empty_ || !fixing.apply(*cutoff_, domain_) || !constraints_.propagate_all(*cutoff_);
  if (is_empty_) domain_.undo(0);
  domain_.make_root();
  if (has_learned) constraints_.focus();
  ++version_;
  return !is_empty_;
}

bool RootBox::update_between_nodes() {
  domain_.undo(0);
  return update(context_.incumbent() != nullptr ? context_.incumbent()->objective : infinity);
}

void RootBox::adopt_present_box() {
  if (domain_.mark() == 0) return;
  // The node's children must find these changes on other workers too.
  domain_.path();
  domain_.make_root();
  constraints_.focus();
  ++version_;
}

bool RootBox::asks_for_restart() {
  if (!has_restarts_) return false;
  const int count = count_free(domain_.model(), domain_.box());
  if (!is_worth_a_restart(free_count_, count)) return false;
  free_count_ = count;
  adopt_present_box();
  return true;
}

std::vector<BoundChange> RootBox::take_changes() {
  // What a new incumbent fixes may call for a restart, which should not wait for one more node in the large model.
  const Solution* incumbent = context_.incumbent();
  if (has_restarts_ && cutoff_ && incumbent != nullptr && incumbent->objective < *cutoff_) update_between_nodes();
  std::vector<BoundChange> bounds;
  if (!is_read() || is_empty_ || std::exchange(shared_version_, version_) == version_) return bounds;
  for (int j = 0; j < shared_.size(); ++j) {
    const Interval range = intersection(domain_.root()[j], shared_[j]);
    if (range == shared_[j]) continue;
    shared_.set(j, range);
    bounds.push_back({j, range.lower, range.upper});
  }
  return bounds;
}

}  // namespace minlp

// Binaries that only choose among linear rows. They cost nothing, so their being fractional means little: a disjunction
// is branched on as a whole, and only if the continuous variables meet none of its cases.
#include <algorithm>

#include "worker/handlers/handler.hpp"
#include "worker/tolerances.hpp"

namespace minlp {
namespace {

class DisjunctionHandler final : public Handler {
 public:
  DisjunctionHandler(const HandlerContext& context, std::span<const Disjunction> disjunctions)
      : domain_(context.domain), disjunctions_(disjunctions) {
    for (const Disjunction& disjunction : disjunctions) {
      std::vector<std::vector<BoundChange>>& changes = changes_.emplace_back();
      for (int which = 0; which < disjunction.case_count(); ++which) changes.push_back(disjunction.changes_for(which));
    }
  }

  void enforce(const RelaxedPoint& point, Candidates& candidates) override {
    const auto is_whole = [&](int j) { return point.x[j] == 0 || point.x[j] == 1; };
    for (std::size_t d = 0; d < disjunctions_.size(); ++d) {
      if (std::ranges::all_of(disjunctions_[d].binaries(), is_whole)) continue;
      disjunctions_[d].measure(point.x, distances_);
      if (!round_to_a_case(disjunctions_[d], point.x)) offer_cases(d, candidates);
    }
  }

 private:
  bool is_open(const Disjunction& disjunction, int which) const {
    return disjunction.is_open(which, domain_.box().lower, domain_.box().upper);
  }

  bool round_to_a_case(const Disjunction& disjunction, std::span<double> x) const {
    for (int which = 0; which < disjunction.case_count(); ++which) {
      if (distances_[which] > search_tolerance::case_distance || !is_open(disjunction, which)) continue;
      disjunction.assign(which, x);
      return true;
    }
    return false;
  }

  /// Each binary lends its two pseudocosts to two of the cases.
  void offer_cases(std::size_t d, Candidates& candidates) const {
    const std::span<const int> binaries = disjunctions_[d].binaries();
    if (std::ranges::all_of(binaries, [&](int j) { return domain_.box().is_fixed(j); })) return;
    for (int which = 0; which < disjunctions_[d].case_count(); ++which) {
      if (!is_open(disjunctions_[d], which)) continue;
      candidates.cases.push_back(
          {changes_[d][which], binaries[which / 2 % binaries.size()], which % 2 == 0 ? -1 : +1, distances_[which]});
    }
    candidates.end_cases();
  }

  const NodeDomain& domain_;
  std::span<const Disjunction> disjunctions_;
  std::vector<std::vector<std::vector<BoundChange>>> changes_;  ///< By disjunction and case.
  std::vector<double> distances_;
};

}  // namespace

void add_disjunction_handler(const HandlerContext& context, std::span<const Disjunction> disjunctions,
                             Handlers& handlers) {
  if (!disjunctions.empty()) handlers.push_back(std::make_unique<DisjunctionHandler>(context, disjunctions));
}

}  // namespace minlp

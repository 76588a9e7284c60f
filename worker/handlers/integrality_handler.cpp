// The domains of integer variables and of those from finite sets.
#include <algorithm>
#include <cmath>

#include "worker/handlers/handler.hpp"

namespace minlp {
namespace {

class IntegralityHandler final : public Handler {
 public:
  IntegralityHandler(const HandlerContext& context, std::vector<int> discrete, std::vector<int> split_singly)
      : domain_(context.domain),
        tolerance_(context.search.options().integrality_tolerance),
        discrete_(std::move(discrete)),
        split_singly_(std::move(split_singly)) {}

  void enforce(const RelaxedPoint& point, Candidates& candidates) override {
    const bool is_last_resort = point.strictness == Strictness::last_resort;
    const Box& box = domain_.box();
    inner_.clear();
    for (const int j : is_last_resort ? discrete_ : split_singly_) {
      if (point.x[j] != box.lower[j] && point.x[j] != box.upper[j]) inner_.push_back(j);
    }
    find_candidates(domain_.model(), inner_, point.x, is_last_resort ? 0 : tolerance_, candidates.fractional);
    std::erase_if(candidates.fractional, [&](const Candidate& candidate) {
      return candidate.floor < box.lower[candidate.variable] || candidate.ceiling > box.upper[candidate.variable];
    });
    if (is_last_resort && candidates.empty()) halve_a_range(point.x, candidates);
  }

 private:
  void halve_a_range(std::span<const double> x, Candidates& candidates) const {
    const Box& box = domain_.box();
    for (const int j : discrete_) {
      const Variable& variable = domain_.model().variables[j];
      const double range = box.upper[j] - box.lower[j];
      if (range == 0 || !std::isfinite(range)) continue;
      const double floor = variable.floor(box.lower[j] + range / 2);
      const double ceiling = variable.step(floor, +1);
      if (ceiling == floor || ceiling > box.upper[j]) continue;
      candidates.spatial.push_back(
          {j, x[j], floor, ceiling, range / (domain_.root().upper[j] - domain_.root().lower[j])});
      return;
    }
  }

  const NodeDomain& domain_;
  const double tolerance_;
  const std::vector<int> discrete_;
  const std::vector<int> split_singly_;  ///< Those that are in no disjunction.
  std::vector<int> inner_;               ///< Those that are at neither bound.
};

}  // namespace

void add_integrality_handler(const HandlerContext& context, std::span<const Disjunction> disjunctions,
                             Handlers& handlers) {
  const Model& model = context.search.problem().model;
  std::vector<int> discrete = discrete_variables(model);
  if (discrete.empty()) return;
  std::vector<char> is_in_disjunction(model.variables.size());
  for (const Disjunction& disjunction : disjunctions) {
    for (const int j : disjunction.binaries()) is_in_disjunction[j] = 1;
  }
  std::vector<int> split_singly = discrete;
  std::erase_if(split_singly, [&](int j) { return is_in_disjunction[j] != 0; });
  handlers.push_back(std::make_unique<IntegralityHandler>(context, std::move(discrete), std::move(split_singly)));
}

}  // namespace minlp

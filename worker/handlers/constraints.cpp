#include "worker/handlers/constraints.hpp"

#include <algorithm>
#include <utility>

#include "worker/handlers/tail_handler.hpp"
#include "worker/work_rates.hpp"

namespace minlp {
namespace {

// Bounds can creep towards a limit for ever, so one propagation makes at most so many changes.
constexpr std::size_t least_changes = 200;
constexpr std::size_t changes_for_each_column = 4;

}  // namespace

Constraints::Constraints(const HandlerContext& context, std::span<const Disjunction> disjunctions)
    : context_(context.search),
      domain_(context.domain),
      conflicts_(domain_, context.nogoods),
      conflict_tally_(tally_of(context_.profile(), "propagator/conflicts")) {
  add_linear_handler(context, handlers_);
  add_convex_handler(context, handlers_);
  add_disjunction_handler(context, disjunctions, handlers_);
  add_machine_handler(context, handlers_);
  add_integrality_handler(context, disjunctions, handlers_);
  add_ordered_set_handler(context, handlers_);
  add_black_box_handler(context, handlers_);
  add_expression_handlers(context, handlers_);
  add_tail_handler(context, handlers_);
  add_conflict_handler(context, handlers_);
}

bool Constraints::propagate(NodeDomain::Mark since, double cutoff) {
  const NodeDomain::Mark last = domain_.mark() + least_changes + changes_for_each_column * domain_.box().size();
  const auto is_significant = [&](const BoundChange& change) { return domain_.is_significant(change); };
  domain_.set_failure({});
  seen_.assign(handlers_.size(), since);
  for (bool is_first = true, has_news = true; has_news && domain_.mark() < last; is_first = false) {
    has_news = false;
    for (std::size_t k = 0; k < handlers_.size(); ++k) {
      if (!is_first && std::ranges::none_of(domain_.changes_since(seen_[k]), is_significant)) continue;
      const NodeDomain::Mark before = domain_.mark();
      if (!handlers_[k]->propagate(seen_[k], cutoff)) return learn_from_failure(since);
      seen_[k] = domain_.mark();
      has_news = has_news || (k > 0 && domain_.mark() > before);
    }
  }
  return true;
}

/// Always false.
bool Constraints::learn_from_failure(NodeDomain::Mark since) {
  if (domain_.failure().by == nullptr || !context_.options().levers.conflicts) return false;
  TimedCall call(conflict_tally_);
  call.succeeds_if(conflicts_.learn(since));
  context_.charge(work_rate::propagated_term * static_cast<double>(domain_.mark()));
  return false;
}

bool Constraints::propagate_all(double cutoff) {
  const NodeDomain::Mark before = domain_.mark();
  return std::ranges::all_of(handlers_, [&](const auto& handler) { return handler->propagate_all(cutoff); }) &&
         propagate(before, cutoff);
}

void Constraints::attach(LinearRelaxation& relaxation) {
  for (const auto& handler : handlers_) handler->attach(relaxation);
}

void Constraints::focus() {
  for (const auto& handler : handlers_) handler->focus();
}

/// At the root one family's cuts make way for another's, so all take part for as long as one gains.
bool Constraints::separate(CutRound& round) {
  const auto wants_round = [&](const auto& handler) { return handler->wants_round(round); };
  round.has_cuts = false;
  const bool takes_all = round.stage == CutRound::Stage::strengthen && std::ranges::any_of(handlers_, wants_round);
  for (const auto& handler : handlers_) {
    if ((takes_all || wants_round(handler)) && handler->separate(round)) round.has_cuts = true;
  }
  return round.has_cuts;
}

void Constraints::credit(double share_of_gap, double seconds) {
  for (const auto& handler : handlers_) handler->credit(share_of_gap, seconds);
}

void Constraints::linearise_at(std::span<const double> x) {
  for (const auto& handler : handlers_) handler->linearise_at(x);
}

void Constraints::note_optimum() {
  for (const auto& handler : handlers_) handler->note_optimum();
}

void Constraints::enforce(const RelaxedPoint& point, Candidates& candidates) {
  candidates.clear();
  for (const auto& handler : handlers_) handler->enforce(point, candidates);
}

std::vector<int> Constraints::nonconvex_columns() const {
  std::vector<int> columns;
  for (const auto& handler : handlers_) handler->list_nonconvex_columns(columns);
  std::ranges::sort(columns);
  columns.erase(std::unique(columns.begin(), columns.end()), columns.end());
  return columns;
}

int Constraints::largest_convex_dimension() const {
  int largest = 0;
  for (const auto& handler : handlers_) largest = std::max(largest, handler->largest_convex_dimension());
  return largest;
}

}  // namespace minlp

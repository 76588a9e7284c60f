#include "app/explain/warnings.hpp"

#include <fmt/format.h>

#include "app/output/text.hpp"
#include "common/model/box.hpp"
#include "common/model/intervals/node_facts.hpp"
#include "common/model/proof_tolerances.hpp"
#include "common/model/propagation/term_tape.hpp"
#include "common/presolve/usage.hpp"

namespace minlp {
namespace {

// From here on, the feasibility tolerance times the coefficient is a whole unit.
constexpr double huge_coefficient = 1 / feasibility_tolerance;
constexpr double needless_factor = 100;
constexpr double tiny_objective_in_gaps = 10;

// For a one-sided row whose largest term is a binary's, if that is a needlessly large big-M.
std::optional<std::string> describe_big_m(NodeFacts& facts, const Row& row) {
  const Model& model = facts.model();
  if (std::isfinite(row.lower) == std::isfinite(row.upper) || row.body.linear.empty()) return std::nullopt;
  const auto size_of = [](const LinearTerm& term) { return std::abs(term.coefficient); };
  const LinearTerm big = std::ranges::max(row.body.linear, {}, size_of);
  if (size_of(big) < huge_coefficient || !is_binary(model.variables[big.variable])) return std::nullopt;
  Function rest = row.body;
  std::erase_if(rest.linear, [&](const LinearTerm& term) { return term.variable == big.variable; });
  const double sign = std::isfinite(row.upper) ? 1 : -1;
  const double side_when_on = sign * (sign > 0 ? row.upper : row.lower) - std::max(sign * big.coefficient, 0.0);
  const double needed = (sign * facts.range(rest)).upper - side_when_on;
  const bool dwarfs_rest = std::ranges::all_of(
      rest.linear, [&](const LinearTerm& term) { return huge_coefficient * size_of(term) <= size_of(big); });
  if (needed <= 0 || (std::isfinite(needed) ? needless_factor * needed > size_of(big) : !dwarfs_rest))
    return std::nullopt;
  return fmt::format("row '{}' switches by '{}' with a big-M of {:g}, which costs it accuracy; {}", printable(row.name),
                     printable(model.variables[big.variable].name), size_of(big),
                     std::isfinite(needed) ? fmt::format("the bounds allow {:.10g}", needed)
                                           : "give its variables bounds, and use the least that they allow");
}

}  // namespace

std::optional<std::string> big_m_warning(const Model& model) {
  NodeFacts facts(model);
  std::optional<std::string> first;
  int others = 0;
  for (const Row& row : model.rows) {
    std::optional<std::string> text = describe_big_m(facts, row);
    if (text && first) ++others;
    if (!first) first = std::move(text);
  }
  if (first && others > 0) *first += fmt::format(" ({} more like it)", others);
  return first;
}

std::optional<std::string> absolute_gap_warning(const Outcome& outcome, const Options& options) {
  if (outcome.search.status != Status::optimal || !outcome.search.best || outcome.gap() <= options.relative_gap) {
    return std::nullopt;
  }
  if (std::abs(outcome.search.best->objective) > tiny_objective_in_gaps * options.absolute_gap) return std::nullopt;
  const Model& model = outcome.problem.model;
  Box near(model);
  for (int j = 0; j < model.variable_count(); ++j) {
    const double x = outcome.search.best->x[j];
    const double reach = std::max(1.0, std::abs(x));
    near.set(j, intersection(near[j], {x - reach, x + reach}));
  }
  Interval values = Interval::point(model.objective.constant);
  for (const auto& [j, coefficient] : model.objective.linear) values = values + coefficient * near[j];
  if (!model.objective.is_linear()) {
    TermTape tape(model.graph, {&model.objective.nonlinear, 1});
    tape.forward(near.lower, near.upper);
    values = values + tape.term_range(0);
  }
  if (values.is_point() || !(absolute(values).upper <= tiny_objective_in_gaps * options.absolute_gap))
    return std::nullopt;
  return fmt::format(
      "the absolute gap of {:g} alone ended the search, and the objective's values are about that small, so a better "
      "point may exist; scale the objective up",
      options.absolute_gap);
}

}  // namespace minlp

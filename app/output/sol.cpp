#include "app/output/sol.hpp"

#include <fmt/format.h>

#include <iterator>

#include "app/output/text.hpp"
#include "app/output/wording.hpp"
#include "app/version.hpp"

namespace minlp {
namespace {

constexpr int limit_with_point = 400;
constexpr int limit_without_point = 470;
constexpr std::size_t most_causes = 5;

/// Readers end the message at a blank line or at "Options", so each line starts with a word of ours.
std::string message_of(const Outcome& outcome, const Infeasibility& infeasibility) {
  std::string text =
      fmt::format("minlp_mpi {}: {}", version(), replace_all(to_string(outcome.search.status), "_", " "));
  if (outcome.objective) text += ", objective " + number(*outcome.objective);
  if (outcome.bound) text += ", bound " + number(*outcome.bound);
  text += fmt::format(". {}\n{}\n", describe_status(outcome), describe_work(outcome.search.statistics));
  if (!infeasibility.heading.empty()) text += infeasibility.heading + "\n";
  for (std::size_t k = 0; k < infeasibility.causes.size() && k < most_causes; ++k) {
    text += infeasibility.causes[k] + "\n";
  }
  if (infeasibility.causes.size() > most_causes) {
    text += fmt::format("and {} more\n", infeasibility.causes.size() - most_causes);
  }
  return text;
}

/// The options of the .nl file's first line, then the sizes of what follows.
std::string header_of(const Outcome& outcome, std::size_t dual_count, NlOptions echoed) {
  if (echoed.values.empty()) echoed.values = {1, 1, 0};  // What Pyomo and JuMP write, and expect.
  std::string text = fmt::format("Options\n{}\n", echoed.values.size() + (echoed.bound_tolerance ? 2 : 0));
  for (const int value : echoed.values) text += fmt::format("{}\n", value);
  const Model& model = outcome.problem.original;
  text += fmt::format("{}\n{}\n{}\n{}\n", model.row_count(), dual_count, model.variable_count(), outcome.x.size());
  if (echoed.bound_tolerance) text += fmt::format("{}\n", *echoed.bound_tolerance);
  return text;
}

}  // namespace

int ampl_result_code(Status status, bool has_point) {
  const int limit = has_point ? limit_with_point : limit_without_point;
  switch (status) {
    case Status::optimal:
      return 0;
    case Status::locally_optimal:
      return 1;
    case Status::infeasible:
      return 200;
    case Status::locally_infeasible:
      return 201;
    case Status::unbounded:
      return 300;
    case Status::interrupted:
      return limit + 1;
    case Status::time_limit:
      return limit + 2;
    case Status::node_limit:
      return limit + 3;
    case Status::memory_limit:
      return limit + 4;
    case Status::failed:
      break;
  }
  return 500;
}

std::string to_sol(const Outcome& outcome, std::span<const double> duals, const Infeasibility& infeasibility,
                   const NlOptions& echoed) {
  std::string text = message_of(outcome, infeasibility) + "\n" + header_of(outcome, duals.size(), echoed);
  for (const double dual : duals) fmt::format_to(std::back_inserter(text), "{}\n", dual);
  for (const double value : outcome.x) fmt::format_to(std::back_inserter(text), "{}\n", value);
  return text + fmt::format("objno 0 {}\n", ampl_result_code(outcome.search.status, outcome.objective.has_value()));
}

}  // namespace minlp

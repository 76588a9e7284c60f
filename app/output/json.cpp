#include "app/output/json.hpp"
#include "app/explain/assumptions.hpp"

#include <nlohmann/json.hpp>
#include <unordered_map>

#include "app/output/own_parts.hpp"
#include "app/output/statistics.hpp"
#include "app/output/text.hpp"
#include "app/output/wording.hpp"
#include "app/version.hpp"
#include "master/core_use.hpp"

namespace minlp {
namespace {

using Json = nlohmann::ordered_json;

Json or_null(const std::optional<double>& value) { return value ? Json(*value) : Json(nullptr); }

/// A repeated name gets "#2", "#3" and so on, since a parser would keep only one of its values.
Json solution_of(const Model& model, std::span<const double> point) {
  const std::span<const double> x = own_values(model, point);
  Json::object_t solution;
  solution.reserve(x.size());
  std::unordered_map<std::string, int> uses;
  for (std::size_t j = 0; j < x.size(); ++j) {
    const std::string name = valid_utf8(model.variables[j].name);
    std::string key = name;
    while (!uses.emplace(key, 1).second) key = name + "#" + std::to_string(++uses[name]);
    solution.emplace_back(std::move(key), x[j]);  // Inserting by key would search all the earlier ones.
  }
  return solution;
}

Json solutions_of(const Outcome& outcome) {
  Json list = Json::array();
  for (const auto& [objective, x] : outcome.solutions) {
    list.push_back({{"objective", objective}, {"solution", solution_of(outcome.problem.original, x)}});
  }
  return list;
}

/// Their names differ, since they come from one model. An undefined value is written as null.
Json defined_of(std::span<const NamedValue> defined) {
  Json::object_t values;
  values.reserve(defined.size());
  for (const auto& [name, value] : defined) values.emplace_back(valid_utf8(name), value);
  return values;
}

Json statistics_of(const Outcome& outcome) {
  Json parts = Json::object();
  for (const auto& [name, tally] : whole_profile(outcome)) {
    parts[name] = {{"calls", tally.calls}, {"successes", tally.successes}, {"seconds", tally.seconds}};
  }
  return parts;
}

Json core_use_json(const SearchResult& search) {
  const std::optional<CoreUse> use = core_use_of(search);
  if (!use) return nullptr;
  return {{"on_nodes", use->on_nodes},
          {"spare_nodes", use->spare_nodes},
          {"master_busy", use->master_busy},
          {"gain_from_doubling", use->gain_from_doubling()}};
}

const char* convexity_of(const Outcome& outcome) {
  if (outcome.presolve.convexity_recognised) return "recognised";
  return outcome.problem.convex ? "assumed" : "unknown";
}

}  // namespace

std::string to_json(const Outcome& outcome, std::span<const NamedValue> defined, bool with_statistics) {
  const Statistics& statistics = outcome.search.statistics;
  Json json;
  json["status"] = to_string(outcome.search.status);
  json["message"] = describe_status(outcome);
  json["objective"] = or_null(outcome.objective);
  json["bound"] = or_null(outcome.bound);
  json["gap"] = or_null(outcome.gap());
  json["violation"] = outcome.objective ? Json(outcome.violation) : Json(nullptr);
  json["convexity"] = convexity_of(outcome);
  json["assumptions"] = assumptions_of(outcome);
  json["nodes"] = statistics.nodes;
  json["nodes_without_verdict"] = statistics.nodes_without_verdict;
  json["dropped_nodes"] = statistics.dropped_nodes;
  json["peak_open_nodes"] = outcome.search.peak_open_nodes;
  json["grg_iterations"] = statistics.grg_iterations;
  json["lp_iterations"] = statistics.lp_iterations;
  json["work"] = static_cast<double>(statistics.work) / work_in_a_second;
  json["workers"] = outcome.search.workers.size();
  json["core_use"] = core_use_json(outcome.search);
  json["seconds"] = outcome.seconds;
  json["version"] = version();
  if (with_statistics) json["statistics"] = statistics_of(outcome);
  json["solution"] = outcome.objective ? solution_of(outcome.problem.original, outcome.x) : Json(nullptr);
  if (outcome.solutions_wanted > 0) json["solutions"] = solutions_of(outcome);
  if (!defined.empty()) json["defined"] = defined_of(defined);
  return json.dump(2) + "\n";
}

}  // namespace minlp

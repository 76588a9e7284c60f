// Solves models while watching a feasible point, and names the first step that wrongly excludes it.
#include "common/search/known_point.hpp"

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <fstream>
#include <nlohmann/json.hpp>

#include "common/model/point_check.hpp"
#include "problems/load.hpp"
#include "tests/truth/trial.hpp"

using namespace minlp;

namespace {

std::vector<double> read_point(const Model& model, const std::string& path) {
  const auto solution = nlohmann::json::parse(std::ifstream(path)).at("solution");
  std::vector<double> x;
  for (const Variable& variable : model.variables) x.push_back(solution.at(variable.name).get<double>());
  return x;
}

// Without the reductions, so that they are not judged by a point of their own choice.
std::vector<double> solve_for_point(const Model& model, Options options) {
  options.method = Method::automatic;
  options.global = GlobalEffort::off;
  options.levers.presolve = false;
  return solve(model, options, *Cluster::local()).x;
}

bool keeps_point(const std::string& path, const std::string& point_file, Options options) {
  const Model model = load_problem({path});
  const std::vector<double> x = point_file.empty() ? solve_for_point(model, options) : read_point(model, point_file);
  if (x.empty()) {
    fmt::print("{}: no point to watch\n", path);
    return true;
  }
  const PointCheck check = check_point(model, x);
  if (!check.feasible) throw ModelError(fmt::format("{} is no feasible point of {}", point_file, path));
  options.known_point =
      std::make_shared<KnownPoint>(x, model.sense == Sense::maximise ? -check.objective : check.objective);
  const Outcome outcome = solve(model, options, *Cluster::local());
  const std::string culprit = options.known_point->culprit();
  fmt::print("{}: {}; the point of value {} (violation {:.0e}) was {}\n", path, to_string(outcome.search.status),
             check.objective, check.violation, culprit.empty() ? "kept" : "LOST by " + culprit);
  std::fflush(stdout);
  return culprit.empty();
}

}  // namespace

int main(int argc, char** argv) try {
  CLI::App app("Names the first step that wrongly excludes a feasible point.");
  std::vector<std::string> paths;
  std::string point_file;
  std::string method = "auto";
  Options options{.threads = 1, .time_limit = 10};
  app.add_option("models", paths, ".nl or .mod files")->required();
  app.add_option("--point", point_file, "A result written by --json. Without it, a first solve finds the point");
  app.add_option("--method", method)->check(CLI::IsMember(truth::methods));
  app.add_option("--seconds", options.time_limit, "The limit for each solve");
  CLI11_PARSE(app, argc, argv);
  options.method = truth::methods.at(method);
  const auto kept =
      std::ranges::count_if(paths, [&](const std::string& path) { return keeps_point(path, point_file, options); });
  return kept == std::ssize(paths) ? 0 : 1;
} catch (const std::exception& error) {
  fmt::print(stderr, "{}\n", error.what());
  return 2;
}

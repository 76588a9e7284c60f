// Solves generated models, and reports the false proofs and the share of the bounded ones that were proved.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <CLI/CLI.hpp>
#include <sstream>

#include "tests/truth/trial.hpp"

using namespace minlp;
using namespace minlp::truth;

namespace {

constexpr double longest_overrun = 0.5;
constexpr double largest_typed_fraction = 1e12;

struct Totals {
  int models = 0;
  int faults = 0;
  int lost_points = 0;
  int skipped = 0;  // The reader refused them, or the oracle or a double ran out of digits.
  int bounded = 0;
  std::vector<int> unproved;  // Of the bounded.
  std::map<std::string_view, int> statuses;
};

void record(int seed, const Trial& trial, bool is_bounded, const Options& options, Totals& totals) {
  if (!trial.fault.empty()) fmt::print("# FALSE {}: {}\n", seed, trial.fault);
  if (!trial.culprit.empty()) fmt::print("# LOST {}: {}\n", seed, trial.culprit);
  if (trial.status == Status::failed) fmt::print("# FAILED {}\n", seed);
  if (trial.dropped_nodes > 0 && is_bounded && !trial.is_proof()) fmt::print("# DROPPED {}\n", seed);
  if (trial.seconds > options.time_limit + longest_overrun) fmt::print("# LATE {}: {:.2f} s\n", seed, trial.seconds);
  ++totals.models;
  totals.faults += trial.fault.empty() ? 0 : 1;
  totals.lost_points += trial.culprit.empty() ? 0 : 1;
  ++totals.statuses[to_string(trial.status)];
  totals.bounded += is_bounded ? 1 : 0;
  if (is_bounded && !trial.is_proof()) totals.unproved.push_back(seed);
}

void announce(int seed, const std::string& text) {
  fmt::print("# seed {}\n{}", seed, text);
  std::fflush(stdout);
}

void run_typed(int seed, const Options& options, bool prints, bool only_bounded, Totals& totals) try {
  const TypedModel model = generate(seed);
  if (only_bounded && !model.is_bounded()) return;
  if (prints) announce(seed, model.text());
  record(seed, run_trial(model, options), model.is_bounded(), options, totals);
} catch (const ModelError& error) {
  if (prints) fmt::print("# refused: {}\n", error.what());
  ++totals.skipped;
}

/// A decimal of 17 digits may be read as a whole number, which makes it another model.
bool has_fraction_that_doubles_lose(const std::string& text) {
  std::istringstream words(text);
  for (std::string word; words >> word;) {
    const double value = std::strtod(word.c_str(), nullptr);
    if (word.find("e-") != std::string::npos && std::abs(value) > largest_typed_fraction && value == std::floor(value))
      return true;
  }
  return false;
}

void run_structured(int seed, const Options& options, bool prints, Totals& totals) try {
  const ExactModel model = generate_structured(seed);
  const ExactAnswer answer = solve_exactly(model);
  const Restatement typed = restate(model, seed);
  if (has_fraction_that_doubles_lose(typed.text)) throw std::overflow_error("too many digits");
  const std::string verdict = answer.is_unbounded ? "unbounded" : "infeasible";
  if (prints)
    announce(seed, fmt::format("# answer: {}\n{}", answer.optimum ? answer.optimum->text() : verdict, typed.text));
  record(seed, run_trial(typed, answer, options), true, options, totals);
} catch (const std::overflow_error&) {
  ++totals.skipped;
}

}  // namespace

int main(int argc, char** argv) try {
  CLI::App app("Solves generated models, and checks each answer against samples or an exact oracle.");
  int first = 0;
  int count = 1000;
  bool prints = false;
  bool only_bounded = false;
  bool is_structured = false;
  std::string method = "auto";
  Options options{.time_limit = 1};
  app.add_option("--first", first, "The first seed");
  app.add_option("--count", count, "How many models");
  app.add_option("--method", method)->check(CLI::IsMember(methods));
  app.add_option("--seconds", options.time_limit, "The limit for each");
  app.add_option("--nodes", options.node_limit, "The same in nodes");
  app.add_flag("--bounded", only_bounded, "Skip the models in which a variable lacks a bound");
  app.add_flag("--structured", is_structured, "Restated models of known structure, each with its exact answer");
  app.add_flag("--print", prints, "Print each model as a .mod file");
  CLI11_PARSE(app, argc, argv);
  options.method = methods.at(method);

  Totals totals;
  for (int seed = first; seed < first + count; ++seed) {
    if (is_structured) {
      run_structured(seed, options, prints, totals);
    } else {
      run_typed(seed, options, prints, only_bounded, totals);
    }
  }
  fmt::print("# bounded and unproved: {}\n#", fmt::join(totals.unproved, " "));
  for (const auto& [status, times] : totals.statuses) fmt::print(" {} {},", times, status);
  const auto proved = totals.bounded - std::ssize(totals.unproved);
  fmt::print(
      " {} skipped\n# {} false proofs and {} lost points in {} models; proved {} of {} bounded "
      "({:.2f}%)\n",
      totals.skipped, totals.faults, totals.lost_points, totals.models, proved, totals.bounded,
      100.0 * static_cast<double>(proved) / std::max(1, totals.bounded));
  return totals.faults + totals.lost_points > 0 ? 1 : 0;
} catch (const std::exception& error) {
  fmt::print(stderr, "{}\n", error.what());
  return 2;
}

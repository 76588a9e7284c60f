#include "app/compare/comparison.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "app/output/text.hpp"

namespace minlp {
namespace {

constexpr double shortest_time = 1e-6;  // The clock's resolution.

double time_cost(const Trial& trial) { return std::max(trial.seconds, shortest_time); }
double iteration_cost(const Trial& trial) { return std::max(static_cast<double>(trial.grg_iterations), 1.0); }

// A trial that stopped early is never better than the best one that finished.
std::optional<double> ratio_to_best(const Contest& contest, const Trial& trial, double (*cost)(const Trial&)) {
  double best = infinity;
  for (const Trial& other : contest.trials) {
    if (other.finished()) best = std::min(best, cost(other));
  }
  return best == infinity ? std::nullopt : std::optional(std::max(1.0, cost(trial) / best));
}

int criterion_number(Pairing pairing) {
  return 1 + static_cast<int>(pairing.criterion) - static_cast<int>(Criterion::nearest);
}

std::string label(Pairing pairing) {
  return fmt::format("{} {}", pairing.method == Method::dak ? "DAK" : "BBB", criterion_number(pairing));
}

// Quoted, and with an apostrophe before what a spreadsheet would take for a formula.
std::string csv_text(std::string_view text) {
  std::string cell = printable(text);
  const std::size_t first = cell.find_first_not_of(' ');
  if (first != std::string::npos && std::string_view("=+-@").find(cell[first]) != std::string_view::npos)
    cell.insert(0, 1, '\'');
  return cell.find_first_of("\",;") == std::string::npos ? cell
                                                         : fmt::format("\"{}\"", replace_all(cell, "\"", "\"\""));
}

}  // namespace

bool Trial::finished() const {
  return status == Status::optimal || status == Status::infeasible || status == Status::unbounded ||
         status == Status::locally_optimal || status == Status::locally_infeasible;
}

std::vector<Pairing> pairings(const Options& options) {
  std::vector<Pairing> chosen;
  for (const Method method : {Method::dak, Method::bbb}) {
    for (const Criterion criterion :
         {Criterion::nearest, Criterion::farthest, Criterion::largest_penalty, Criterion::smallest_penalty}) {
      if (options.method != Method::automatic && options.method != method) continue;
      if (options.criterion == Criterion::automatic || options.criterion == criterion)
        chosen.push_back({method, criterion});
    }
  }
  return chosen;
}

std::vector<Score> scores(std::span<const Contest> contests) {
  std::vector<Score> result;
  int scored = 0;
  for (const Contest& contest : contests) {
    if (std::ranges::none_of(contest.trials, &Trial::finished)) continue;
    ++scored;
    result.resize(contest.trials.size());
    for (std::size_t k = 0; k < result.size(); ++k) {
      const Trial& trial = contest.trials[k];
      result[k].pairing = trial.pairing;
      result[k].by_time += *ratio_to_best(contest, trial, time_cost);
      result[k].by_iterations += *ratio_to_best(contest, trial, iteration_cost);
      result[k].unfinished += trial.finished() ? 0 : 1;
    }
  }
  for (Score& score : result) {
    score.by_time /= scored;
    score.by_iterations /= scored;
  }
  std::ranges::stable_sort(result, {}, &Score::by_time);
  return result;
}

std::string contest_table(const Contest& contest) {
  static constexpr std::string_view layout = "  {:<6} {:>10} {:>10} {:>14} {:>12} {:>17}  {}\n";
  std::string text =
      fmt::format("{} ({})\n", printable(contest.problem), counted(contest.discrete_variables, "discrete variable"));
  text += fmt::format(layout, "", "Seconds", "Nodes", "GRG iterations", "Peak storage", "Best value", "Status");
  for (const Trial& trial : contest.trials) {
    text += fmt::format(layout, label(trial.pairing), fmt::format("{:.6f}", trial.seconds), trial.nodes,
                        trial.grg_iterations, trial.peak_open_nodes, trial.objective ? number(*trial.objective) : "-",
                        to_string(trial.status));
  }
  return text + "\n";
}

std::string score_table(std::span<const Contest> contests) {
  const std::vector<Score> ranking = scores(contests);
  if (ranking.empty()) return "No search reached its end, so there are no scores.\n";
  const auto scored =
      std::ranges::count_if(contests, [](const Contest& c) { return std::ranges::any_of(c.trials, &Trial::finished); });
  std::string text =
      fmt::format("Scores: the mean, over {}, of the cost divided by the lowest cost\n", counted(scored, "problem"));
  text += fmt::format("  {:<6} {:>10} {:>14}\n", "", "By time", "By iterations");
  for (const Score& score : ranking) {
    text += fmt::format("  {:<6} {:>10.2f} {:>14.2f}", label(score.pairing), score.by_time, score.by_iterations);
    text += score.unfinished == 0 ? "\n" : fmt::format("  or more: {} cut short\n", counted(score.unfinished, "run"));
  }
  if (scored == std::ssize(contests)) return text;
  return text + fmt::format("Left out: {} on which no search reached its end.\n",
                            counted(std::ssize(contests) - scored, "problem"));
}

std::string to_csv(std::span<const Contest> contests) {
  std::string text =
      "problem,method,criterion,status,objective,seconds,nodes,grg_iterations,peak_open_nodes,discrete_variables,"
      "score\n";
  const auto cell = [](std::optional<double> value) { return value ? fmt::format("{}", *value) : ""; };
  for (const Contest& contest : contests) {
    for (const Trial& trial : contest.trials) {
      text += fmt::format("{},{},{},{},{},{:.6f},{},{},{},{},{}\n", csv_text(contest.problem),
                          trial.pairing.method == Method::dak ? "dak" : "bbb", criterion_number(trial.pairing),
                          to_string(trial.status), cell(trial.objective), trial.seconds, trial.nodes,
                          trial.grg_iterations, trial.peak_open_nodes, contest.discrete_variables,
                          cell(ratio_to_best(contest, trial, time_cost)));
    }
  }
  return text;
}

}  // namespace minlp

#include "app/options/option_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <optional>
#include <vector>

#include "problems/text/nearest_name.hpp"

namespace minlp {
namespace {

using Text = std::string_view;

constexpr std::int64_t most_threads = 4096;
// Below the first, double precision cannot tell; above the second, a row of integers could miss by a whole unit.
constexpr double least_tolerance = 1e-9;
constexpr double largest_tolerance = 1e-2;
constexpr std::int64_t largest_count = std::numeric_limits<std::int64_t>::max();

/// Says what the value should have been; set_option adds the option's name.
struct Expected {
  std::string what;
};

template <class Number>
std::optional<Number> parse(Text text) {
  if (text.starts_with('+')) text.remove_prefix(1);
  Number value{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc{} || end != text.data() + text.size()) return std::nullopt;
  return value;
}

double non_negative(Text text) {
  const std::optional<double> value = parse<double>(text);
  if (!value || !(*value >= 0)) throw Expected{"a number that is 0 or more"};
  return *value;
}

double gap(Text text) {
  const double value = non_negative(text);
  if (std::isinf(value)) throw Expected{"a finite number"};
  return value;
}

double positive(Text text) {
  const std::optional<double> value = parse<double>(text);
  if (!value || !(*value > 0)) throw Expected{"a number above 0"};
  return *value;
}

double finite_number(Text text) {
  const std::optional<double> value = parse<double>(text);
  if (!value || !std::isfinite(*value)) throw Expected{"a finite number"};
  return *value;
}

double tolerance(Text text) {
  const std::optional<double> value = parse<double>(text);
  if (value && *value >= least_tolerance && *value <= largest_tolerance) return *value;
  throw Expected{fmt::format("a number from {} to {}", least_tolerance, largest_tolerance)};
}

/// Modelling languages write counts as 1e6 or 4.0, too.
std::int64_t count(Text text, std::int64_t least, std::int64_t most = largest_count) {
  std::optional<std::int64_t> value = parse<std::int64_t>(text);
  if (const std::optional<double> real = parse<double>(text); !value && real && *real >= 0 && *real == floor(*real)) {
    value = *real < static_cast<double>(largest_count) ? static_cast<std::int64_t>(*real) : largest_count;
  }
  if (value && *value >= least && *value <= most) return *value;
  throw Expected{most == largest_count ? fmt::format("a whole number that is {} or more", least)
                                       : fmt::format("a whole number from {} to {}", least, most)};
}

std::int64_t count_or_auto(Text text, std::int64_t most) { return text == "auto" ? 0 : count(text, 1, most); }

/// Other solvers write auto as 0, and MindtPy passes that on.
int thread_count(Text text) { return text == "0" ? 0 : static_cast<int>(count_or_auto(text, most_threads)); }

std::uint64_t seed(Text text) {
  const std::optional<std::uint64_t> exact = parse<std::uint64_t>(text);
  return exact ? *exact : count(text, 0);
}

std::optional<bool> parse_switch(Text text) {
  std::string word(text);
  for (char& c : word) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  if (word == "1" || word == "yes" || word == "true" || word == "on") return true;
  if (word == "0" || word == "no" || word == "false" || word == "off") return false;
  return std::nullopt;
}

bool on(Text text) {
  const std::optional<bool> value = parse_switch(text);
  if (!value) throw Expected{"1 or 0 (or yes, no, true, false, on, off)"};
  return *value;
}

std::string file(Text text) {
  if (text.empty() || text.starts_with("--")) throw Expected{"a file name"};
  return std::string(text);
}

Method method(Text text) {
  if (text == "auto") return Method::automatic;
  if (text == "dak") return Method::dak;
  if (text == "bbb") return Method::bbb;
  throw Expected{"auto, dak or bbb"};
}

/// Modelling languages write on and off as they do any switch.
GlobalEffort global_effort(Text text) {
  if (text == "auto") return GlobalEffort::automatic;
  const std::optional<bool> value = parse_switch(text);
  if (!value) throw Expected{"auto, on or off"};
  return *value ? GlobalEffort::on : GlobalEffort::off;
}

Criterion criterion(Text text) {
  if (text == "1") return Criterion::nearest;
  if (text == "2") return Criterion::farthest;
  if (text == "3") return Criterion::largest_penalty;
  if (text == "4") return Criterion::smallest_penalty;
  if (text == "reliability") return Criterion::reliability;
  throw Expected{"1, 2, 3, 4 or reliability"};
}

Dialect dialect(Text text) {
  if (text == "auto") return Dialect::automatic;
  if (text == "ampl") return Dialect::ampl;
  if (text == "gmpl") return Dialect::gmpl;
  throw Expected{"auto, ampl or gmpl"};
}

void disable(Levers& levers, Text list) {
  for (std::size_t begin = 0, end = 0; end != Text::npos; begin = end + 1) {
    end = list.find(',', begin);
    std::string name(list.substr(begin, end - begin));
    std::ranges::replace(name, '-', '_');
    const auto lever = std::ranges::find(lever_names, name, &LeverName::name);
    if (lever == lever_names.end()) {
      std::string names;
      for (const LeverName& known : lever_names) names += fmt::format(" {}", known.name);
      throw Expected{"levers separated by commas (from:" + names + ")"};
    }
    levers.*lever->member = false;
  }
}

constexpr auto search_options = std::to_array<OptionSpec>({
    {"method", "auto|dak|bbb", "auto", "The search. dak and bbb are the paper's algorithms with nothing added.",
     [](Settings& s, Text v) { s.search.method = method(v); }},
    {"criterion", "1|2|3|4|reliability", "",
     "The branching rule: nearest to an integer, farthest from one, largest penalty, smallest penalty, or "
     "pseudocosts. Without it, auto uses reliability and the other methods 2.",
     [](Settings& s, Text v) { s.search.criterion = criterion(v); }},
    {"global", "auto|on|off", "auto",
     "The proof of a nonconvex model. auto tries for it with a bounded effort, on goes on until it has one or meets a "
     "limit, and off searches locally only.",
     [](Settings& s, Text v) { s.search.global = global_effort(v); }},
    {"assume_convex", "", "", "Vouch for convexity, so that the result counts as proved.",
     [](Settings& s, Text v) { s.search.assume_convex = on(v); }},
    {"relax", "", "", "Solve the continuous relaxation only.", [](Settings& s, Text v) { s.search.relax = on(v); }},
    {"cold_start", "", "", "Start every node from the model's initial point, for comparison.",
     [](Settings& s, Text v) { s.search.cold_start = on(v); }},
    {"disable", "LEVER,...", "", "Switch off parts of the method auto.",
     [](Settings& s, Text v) { disable(s.search.levers, v); }},
});

constexpr auto result_options = std::to_array<OptionSpec>({
    {"solutions", "K", "", "List the K best points that differ in their discrete variables.",
     [](Settings& s, Text v) { s.solutions = static_cast<int>(count(v, 1, std::numeric_limits<int>::max())); }},
    {"cutoff", "V", "", "Look only for points whose objective is better than V. If there is none, that is infeasible.",
     [](Settings& s, Text v) { s.search.cutoff = finite_number(v); }},
    {"feasibility_tolerance", "T", "1e-6", "How far a point may miss a row or a bound, from 1e-9 to 1e-2.",
     [](Settings& s, Text v) { s.search.feasibility_tolerance = tolerance(v); }},
    {"integrality_tolerance", "T", "1e-6",
     "How near to an integer a relaxation's value counts as one, from 1e-9 to 1e-2. Returned values are exact.",
     [](Settings& s, Text v) { s.search.integrality_tolerance = tolerance(v); }},
});

constexpr auto limit_options = std::to_array<OptionSpec>({
    {"time_limit", "SECONDS", "", "Stop after this much wall time, reading and presolve included.",
     [](Settings& s, Text v) { s.search.time_limit = non_negative(v); }},
    {"node_limit", "N", "", "Stop after this many nodes.",
     [](Settings& s, Text v) { s.search.node_limit = count(v, 0); }},
    {"memory_limit", "MB", "", "Search depth first near this much memory, and stop at it.",
     [](Settings& s, Text v) { s.search.memory_limit_mb = positive(v); }},
    {"gap", "G", "1e-4", "Stop once objective and bound differ by at most G times the objective.",
     [](Settings& s, Text v) { s.search.relative_gap = gap(v); }},
    {"absolute_gap", "G", "1e-6", "Stop once objective and bound differ by at most G.",
     [](Settings& s, Text v) { s.search.absolute_gap = gap(v); }},
});

constexpr auto parallel_options = std::to_array<OptionSpec>({
    {"threads", "N", "auto", "Workers in each process. auto is the cores it may use, or one under an MPI launcher.",
     [](Settings& s, Text v) { s.search.threads = thread_count(v); }},
    {"grain", "N", "auto", "Nodes in a worker's task. auto adapts to the load.",
     [](Settings& s, Text v) { s.search.grain = count_or_auto(v, largest_count); }},
    {"deterministic", "", "", "Give the same nodes and answer on every run with the same number of workers.",
     [](Settings& s, Text v) { s.search.deterministic = on(v); }},
    {"seed", "N", "0", "The seed of the heuristics' random choices.",
     [](Settings& s, Text v) { s.search.seed = seed(v); }},
    {"stall_timeout", "SECONDS", "30", "Give a task to a second worker once the first has been silent this long.",
     [](Settings& s, Text v) { s.search.stall_timeout = positive(v); }},
});

constexpr auto checkpoint_options = std::to_array<OptionSpec>({
    {"checkpoint", "FILE", "", "Save the search periodically, at a limit, and on SIGINT, SIGTERM, SIGHUP and SIGUSR1.",
     [](Settings& s, Text v) { s.search.checkpoint_file = file(v); }},
    {"checkpoint_interval", "SECONDS", "60", "The time between periodic checkpoints.",
     [](Settings& s, Text v) { s.search.checkpoint_interval = positive(v); }},
    {"resume", "FILE", "", "Continue the search saved in a checkpoint.",
     [](Settings& s, Text v) { s.search.resume_file = file(v); }},
});

constexpr auto input_options = std::to_array<OptionSpec>({
    {"start", "FILE", "", "Take initial values from a file of 'name value' lines.",
     [](Settings& s, Text v) { s.start_file = file(v); }},
    {"dialect", "auto|ampl|gmpl", "auto", "Whose arithmetic a .mod file follows. auto goes by what the file shows.",
     [](Settings& s, Text v) { s.dialect = dialect(v); }},
});

constexpr auto output_options = std::to_array<OptionSpec>({
    {"json", "FILE", "", "Write the result as JSON.", [](Settings& s, Text v) { s.json_file = file(v); }},
    {"sol", "FILE", "", "Write the result in AMPL's .sol format, with duals.",
     [](Settings& s, Text v) { s.sol_file = file(v); }},
    {"write_solution", "FILE", "", "Write the point as 'name value' lines. Without a point, the file says so.",
     [](Settings& s, Text v) { s.values_file = file(v); }},
    {"report", "FILE", "", "Write one self-contained HTML page about the run.",
     [](Settings& s, Text v) { s.report_file = file(v); }},
    {"statistics", "", "", "Add the calls, successes and time of each part of the solver to the log and the JSON.",
     [](Settings& s, Text v) { s.statistics = on(v); }},
    {"quiet", "", "", "Print only warnings and errors.", [](Settings& s, Text v) { s.quiet = on(v); }},
});

constexpr auto ampl_options = std::to_array<OptionSpec>({
    {"objno", "N", "", "Solve the model's Nth objective instead of its first, or none for 0.",
     [](Settings& s, Text v) { s.objective_number = static_cast<int>(count(v, 0, std::numeric_limits<int>::max())); }},
    {"wantsol", "N", "",
     "Without -AMPL, a sum of 1 to write STUB.sol, 2 to print all values, 4 the duals, and 8 no log.",
     [](Settings& s, Text v) { s.wantsol = static_cast<int>(count(v, 0, 2 * wantsol::silence - 1)); }},
});

constexpr auto task_options = std::to_array<OptionSpec>({
    {"compare", "", "", "Run dak and bbb with criteria 1 to 4 on each PROBLEM, and print the paper's table.",
     [](Settings& s, Text v) { s.compare = on(v); }},
    {"csv", "FILE", "", "Write the comparison as CSV.", [](Settings& s, Text v) { s.csv_file = file(v); }},
    {"write", "FILE", "", "Write the model as .lp, .mps or .nl, each also with .gz or .bz2, and do not solve it.",
     [](Settings& s, Text v) { s.model_file = file(v); }},
    {"list_problems", "", "", "Describe the built-in problems.", [](Settings& s, Text v) { s.list_problems = on(v); }},
});

constexpr auto groups = std::to_array<OptionGroup>({
    {"Search", search_options},
    {"Points", result_options},
    {"Limits", limit_options},
    {"Parallel work", parallel_options},
    {"Checkpoints", checkpoint_options},
    {"Input", input_options, true},
    {"Output", output_options, true},
    {"As in AMPL's solvers", ampl_options, true},
    {"Other tasks", task_options, true},
});

std::string with_underscores(Text key) {
  std::string result(key);
  std::ranges::replace(result, '-', '_');
  return result;
}

}  // namespace

std::string OptionSpec::flag() const {
  std::string result = "--" + std::string(key);
  std::ranges::replace(result, '_', '-');
  return result;
}

std::span<const OptionGroup> option_groups() { return groups; }

const OptionSpec* find_option(std::string_view key) {
  const std::string wanted = with_underscores(key);
  for (const OptionGroup& group : groups) {
    const auto option = std::ranges::find(group.options, wanted, &OptionSpec::key);
    if (option != group.options.end()) return &*option;
  }
  return nullptr;
}

std::string suggest_option(std::string_view word) {
  std::vector<std::string> spellings;
  for (const OptionGroup& group : groups) {
    for (const OptionSpec& option : group.options) {
      spellings.push_back(word.starts_with('-') ? option.flag() : std::string(option.key));
    }
  }
  return did_you_mean(word, std::vector<Text>(spellings.begin(), spellings.end()));
}

void set_option(Settings& settings, const OptionSpec& option, std::string_view spelling, std::string_view value) {
  try {
    option.assign(settings, value);
  } catch (const Expected& expected) {
    throw UsageError(fmt::format("{} needs {}, not '{}'", spelling, expected.what, value));
  }
}

Dialect dialect_named(std::string_view name) {
  Settings settings;
  set_option(settings, *find_option("dialect"), "dialect", name);
  return settings.dialect;
}

void check_together(const Options& options) {
  if (options.criterion == Criterion::reliability && options.method != Method::automatic) {
    throw UsageError("criterion reliability needs method auto; dak and bbb take the paper's criteria 1 to 4");
  }
  if (options.global == GlobalEffort::on && options.method != Method::automatic) {
    throw UsageError("global on needs method auto; dak and bbb search a nonconvex model locally only");
  }
}

bool is_switch_value(std::string_view value) { return parse_switch(value).has_value(); }

}  // namespace minlp

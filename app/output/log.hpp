#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "app/explain/infeasibility.hpp"
#include "app/output/defined_values.hpp"
#include "app/solve.hpp"

namespace minlp {

/// What the person watching reads. Plain lines that are only ever appended, so a file reads like a terminal.
class Log {
 public:
  using Sink = std::function<void(std::string_view)>;

  explicit Log(Sink sink) : sink_(std::move(sink)) {}

  void model(const Model& model);
  void presolved(const Problem& problem, const PresolveReport& report, const Options& options);
  void search(const Options& options, const Cluster& cluster);
  /// Prints a line when one is due.
  void progress(const Progress& now, bool new_incumbent);
  /// Where a long NLP solve stands, with a minimised objective. The next line shows it in place of dashes.
  void iterate(double objective, double infeasibility);
  void summary(const Outcome& outcome, const Infeasibility& infeasibility);
  /// Where the time went.
  void statistics(const Outcome& outcome);
  /// A large solution is cut short unless `in_full`.
  void solution(const Outcome& outcome, std::span<const NamedValue> defined, bool in_full);
  void duals(const Outcome& outcome, std::span<const double> duals);

 private:
  void print_line(const Progress& now);

  Sink sink_;
  double sign_ = 1;  ///< From minimised values to the user's.
  int lines_ = 0;
  std::int64_t last_line_nodes_ = 0;
  double last_line_seconds_ = 0;
  double last_line_incumbent_ = infinity;
  std::optional<Progress> unprinted_;
  std::optional<std::pair<double, double>> iterate_;  ///< Since the last line.
};

}  // namespace minlp

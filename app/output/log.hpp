#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "app/explain/infeasibility.hpp"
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
  void summary(const Outcome& outcome, const Infeasibility& infeasibility);
  /// Where the time went.
  void statistics(const Outcome& outcome);
  /// A large solution is cut short unless `in_full`.
  void solution(const Outcome& outcome, bool in_full);

 private:
  void print_line(const Progress& now);

  Sink sink_;
  double sign_ = 1;  ///< From minimised values to the user's.
  int lines_ = 0;
  double last_line_seconds_ = 0;
  double last_line_incumbent_ = infinity;
  std::optional<Progress> unprinted_;
};

}  // namespace minlp

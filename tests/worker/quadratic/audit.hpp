#pragma once

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <string>
#include <tuple>
#include <vector>

#include "common/model/box.hpp"
#include "tests/support/formulas.hpp"
#include "worker/relaxation/relaxator.hpp"

// Checks a relaxator, node by node, against feasible points that were found without it.
namespace minlp::test {

struct Sample {
  std::vector<double> x;
  double value = 0;
};

inline void keep_if_feasible(const Model& model, const std::vector<double>& x, std::vector<Sample>& samples) {
  const PointCheck check = check_point(model, x);
  if (check.feasible && check.violation < 1e-12) samples.push_back({x, check.objective});
}

/// Every feasible point whose continuous variables take one of so many evenly spaced values.
inline std::vector<Sample> enumerate(const Model& model, int levels = 3) {
  std::vector<Sample> samples;
  std::vector<double> x = Box(model).lower;
  for (int j = 0; j < model.variable_count();) {
    keep_if_feasible(model, x, samples);
    for (j = 0; j < model.variable_count(); ++j) {
      const Variable& variable = model.variables[j];
      x[j] = variable.is_discrete() ? variable.step(x[j], 1) : x[j] + (variable.upper - variable.lower) / (levels - 1);
      if (x[j] <= variable.upper) break;
      x[j] = variable.lower;
    }
  }
  return samples;
}

inline double least_in(const Box& box, const std::vector<Sample>& samples) {
  double least = infinity;
  for (const Sample& sample : samples) {
    int j = 0;
    while (j < box.size() && box.lower[j] <= sample.x[j] && sample.x[j] <= box.upper[j]) ++j;
    if (j == box.size()) least = std::min(least, sample.value);
  }
  return least;
}

inline Box changed(Box box, const std::vector<BoundChange>& changes) {
  for (const auto& [j, lower, upper] : changes)
    box.set(j, {std::max(lower, box.lower[j]), std::min(upper, box.upper[j])});
  return box;
}

struct Audit {
  double best = infinity;  ///< Of the relaxator's own feasible points.
  double root_bound = -infinity;
  int nodes = 0;
  int pauses = 0;
  bool is_finished = false;
};

struct AuditOptions {
  int most_nodes = 300;
  double work_limit = infinity;
  double cutoff = infinity;
  /// Whether the samples hold an optimal point of every box, so that one of the best must survive each branching.
  bool is_exhaustive = true;
};

/// A depth-first search with a relative gap of 1e-4, in which no bound may pass a sample of its box.
inline Audit audit(const Model& model, Relaxator& relaxator, const std::vector<Sample>& samples,
                   AuditOptions options = {}) {
  Audit result;
  std::vector<std::tuple<Box, int, std::string>> open{{Box(model), 0, ""}};
  for (; !open.empty() && result.nodes < options.most_nodes; ++result.nodes) {
    const auto [box, depth, start] = open.back();
    const double cutoff = std::min(options.cutoff, result.best - std::min(1e300, 1e-4 * std::abs(result.best)));
    const BoxBound found = relaxator.bound({box.lower, box.upper, cutoff, depth, options.work_limit, {}, start});
    const double least = least_in(box, samples);
    const double rounding = 1e-13 * std::min(1e300, std::abs(least));
    if (least < cutoff) {
      EXPECT_LE(found.bound, least + rounding) << "at node " << result.nodes;
    }
    if (depth == 0) result.root_bound = found.bound;
    for (const std::vector<double>& x : found.points) {
      if (const PointCheck check = check_point(model, x); check.feasible)
        result.best = std::min(result.best, check.objective);
    }
    if (found.is_paused) {
      ++result.pauses;
      continue;
    }
    open.pop_back();
    if (found.bound >= cutoff) continue;
    const Box rest = changed(box, found.changes);
    auto children = found.children;
    for (int j = 0; j < rest.size() && children.empty(); ++j) {
      const Variable& variable = model.variables[j];
      const double below = variable.floor((rest.lower[j] + rest.upper[j]) / 2);
      const double above = variable.is_discrete() ? variable.step(below, 1) : below;
      if (rest.lower[j] < rest.upper[j]) children = {{{j, -infinity, below}}, {{j, above, infinity}}};
    }
    double kept = children.empty() ? least_in(rest, samples) : infinity;
    for (const auto& child : children) {
      open.emplace_back(changed(rest, child), depth + 1, found.start);
      kept = std::min(kept, least_in(std::get<Box>(open.back()), samples));
    }
    if (options.is_exhaustive && least < cutoff) {
      EXPECT_LE(kept, least + 1e-9 * std::abs(least)) << "at node " << result.nodes;
    }
  }
  result.is_finished = open.empty();
  return result;
}

}  // namespace minlp::test

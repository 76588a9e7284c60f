#pragma once

#include <span>
#include <string>
#include <vector>

#include "common/model/point_check.hpp"
#include "problems/reading.hpp"

namespace minlp {

struct NamedValue {
  std::string name;
  double value = 0;  ///< NaN where it is undefined.
};

/// The defined variables at a point; none without one.
inline std::vector<NamedValue> defined_values(const Definitions& definitions, std::span<const double> x) {
  if (x.empty()) return {};
  const std::vector<double> nodes = evaluate_graph(definitions.graph, x);
  std::vector<NamedValue> values;
  values.reserve(definitions.members.size());
  for (const auto& [name, expression] : definitions.members) values.push_back({name, nodes[expression] + 0.0});
  return values;
}

}  // namespace minlp

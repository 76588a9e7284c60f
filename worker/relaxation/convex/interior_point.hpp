#pragma once

#include <algorithm>
#include <span>
#include <vector>

namespace minlp {

/// The value nearest to zero that keeps a distance of 1 from each bound, or as much of it as they allow.
/// Most functions are defined there, and of moderate size.
inline double interior_value(double lower, double upper) {
  const double margin = std::min(1.0, (upper - lower) / 2);
  return std::min(std::max(0.0, lower + margin), upper - margin);
}

inline std::vector<double> interior_point(std::span<const double> lower, std::span<const double> upper) {
  std::vector<double> x(lower.size());
  for (std::size_t j = 0; j < x.size(); ++j) x[j] = interior_value(lower[j], upper[j]);
  return x;
}

}  // namespace minlp

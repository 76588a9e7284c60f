#pragma once

#include <memory>
#include <utility>
#include <vector>

namespace minlp::sdp {

/// A symmetric matrix whose places fall into classes of equal entries, as those of a moment matrix do.
struct Pattern {
  int size = 0;
  std::vector<int> classes;                              ///< By row, and then by column.
  std::vector<std::vector<std::pair<int, int>>> places;  ///< By class.
};

/// One linear function of the moments for each class of a pattern, or just one. All have the same weights.
struct Localiser {
  std::shared_ptr<const Pattern> pattern;  ///< Null for one function.
  std::vector<double> weights;
  std::vector<int> moments;  ///< By class, and then by weight. No class has one twice.
  double error = 0;          ///< By which an equation may be missed.
};

/// Minimises cost' y over the moments y, of which the first is 1 and none is outside [-1, 1].
struct MomentProgram {
  std::vector<double> cost;
  /// Moments of a distribution that fills the cube. They make each pattern, with class k as moment k, definite.
  std::vector<double> start;
  std::vector<Localiser> inequalities;  ///< Each is semidefinite, or at least 0.
  std::vector<Localiser> equations;
};

}  // namespace minlp::sdp

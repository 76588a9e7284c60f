#pragma once

#include <array>
#include <cstdint>

#include "worker/grg/nlp.hpp"

namespace minlp {

/// Chooses how the heuristics solve a nonconvex model from a new point, and when they give up. The feasible path stays
/// near its start and is quick on small models. The barrier method does not crawl, and leaves the degenerate corners
/// in which flows are zero. Each gets work in proportion to what it has found.
class ColdMethods {
 public:
  enum Method : std::uint8_t { path, barrier };

  explicit ColdMethods(const Model& model);

  Method next() const;
  /// The iterations in which a solve must reach a feasible point.
  std::int64_t patience(Method method) const { return static_cast<std::int64_t>(records_[method].patience); }
  /// Returns the solve's work beyond its iterations.
  double note(Method method, const NlpResult& result, bool has_incumbent, bool improves);

 private:
  struct Record {
    double patience = 0;
    double work = 0;
    double merit = 1;
  };

  std::array<Record, 2> records_;
};

}  // namespace minlp

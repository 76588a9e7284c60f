#pragma once

#include <cstdint>

#include "common/model/model.hpp"

namespace minlp {

enum class LpStatus : std::uint8_t {
  optimal,
  cutoff,      ///< The bound reached the cutoff.
  infeasible,  ///< Proved, by a certificate.
  unbounded,
  stalled,  ///< No verdict.
  iteration_limit,
  stopped,  ///< By the stop rule.
};

struct LpResult {
  LpStatus status = LpStatus::stalled;
  double objective = infinity;  ///< At the last vertex.
  double bound = -infinity;     ///< Proved, whatever the status.
  std::int64_t iterations = 0;
};

}  // namespace minlp

#pragma once

#include <gtest/gtest.h>

#include <cmath>
#include <string>

#include "tests/truth/trial.hpp"

namespace minlp::truth {

/// A model whose answer was worked out on paper.
struct KnownAnswer {
  std::string text;
  double optimum = 0;
  Status status = Status::optimal;
};

inline void expect_proof(const KnownAnswer& known, Options options = {}) {
  SCOPED_TRACE(known.text);
  options.node_limit = 20'000;
  const Outcome outcome = solve_text(known.text, options);
  ASSERT_EQ(to_string(outcome.search.status), to_string(known.status));
  if (known.status != Status::optimal) return;
  EXPECT_NEAR(outcome.objective.value_or(NAN), known.optimum, 2e-4 * std::abs(known.optimum) + 1e-5);
}

}  // namespace minlp::truth

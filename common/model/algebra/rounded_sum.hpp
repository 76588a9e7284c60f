#pragma once

#include <cmath>

#include "common/model/proof_tolerances.hpp"

namespace minlp {

/// A sum of rounded numbers, which is zero if nothing but their rounding is left of it.
class RoundedSum {
 public:
  void add(double term) {
    sum_ += term;
    if (term != std::floor(term)) inexact_size_ += std::abs(term);
  }
  double value() const { return std::abs(sum_) < proof_tolerance::cancellation * inexact_size_ ? 0 : sum_; }

 private:
  double sum_ = 0;
  double inexact_size_ = 0;
};

}  // namespace minlp

#include "common/model/algebra/affine_sum.hpp"

#include <algorithm>

#include "common/model/tolerances.hpp"

namespace minlp {

std::optional<std::vector<LinearTerm>> AffineSum::settled_terms() {
  std::ranges::sort(parts_, {}, &std::pair<int, Rounded>::first);
  std::vector<LinearTerm> terms;
  for (auto next = parts_.begin(); next != parts_.end();) {
    const auto first = next;
    RoundedSum sum;
    double size = 0;
    for (; next != parts_.end() && next->first == first->first; ++next) {
      sum.add(next->second);
      size += std::abs(next->second.value);
    }
    const Rounded total = sum.total();
    const bool is_a_datum = total.error <= proof_tolerance::cancellation * std::abs(total.value);
    const std::optional<double> coefficient = is_a_datum ? total.value : total.may_be_zero() ? 0 : settled(total);
    if (coefficient == 0.0) continue;
    if (!coefficient || (total.error > 0 && std::abs(*coefficient) < model_tolerance::least_remainder * size))
      return std::nullopt;
    terms.push_back({first->first, *coefficient});
  }
  return terms;
}

}  // namespace minlp

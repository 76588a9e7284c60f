#include "worker/relaxation/dual_proof.hpp"

#include <algorithm>

namespace minlp {
namespace {

/// A longer nogood is unlikely to be met again.
constexpr std::size_t longest = 30;
/// The share of the excess that may be given up; the rest is a margin for rounding.
constexpr double spendable_share = 0.999;

}  // namespace

std::span<const Nogoods::Literal> DualProof::nogood(const LinearProgram& lp, const ColumnBox& box,
                                                    std::span<const double> reduced_costs, double excess) {
  excess *= spendable_share;
  supports_.clear();
  for (int j = 0; j < box.size(); ++j) {
    const double cost = reduced_costs[j];
    const double local = cost > 0 ? lp.lower(j) : lp.upper(j);
    const double global = cost > 0 ? box.lower[j] : box.upper[j];
    if (cost == 0 || local == global) continue;
    const double support = cost * (local - global);
    if (box.is_binary(j) && support > 0) {
      supports_.emplace_back(support, 2 * j + (cost > 0 ? 1 : 0));
    } else {
      excess -= std::max(support, 0.0);
    }
  }
  if (!(excess >= 0)) return {};
  std::ranges::sort(supports_, std::greater{});
  for (; !supports_.empty() && supports_.back().first <= excess; supports_.pop_back()) excess -= supports_.back().first;
  literals_.clear();
  if (supports_.size() > longest) return {};
  for (const auto& [support, literal] : supports_) literals_.push_back(literal);
  return literals_;
}

}  // namespace minlp

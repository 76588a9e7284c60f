#include "problems/mod/syntax/bands.hpp"

#include <algorithm>

namespace minlp::mod {
namespace {

/// Whether the value is the same for all values of the dummies from `slot` on. Chains may be long, but not deep.
bool is_settled_before(const Expr& expression, int slot) {
  if (expression.slot == no_slot) return true;
  if (expression.slot < 0 || expression.indexing) return false;
  if (expression.kind == Kind::dummy) return expression.slot < slot;
  return std::ranges::all_of(expression.operands, [&](const Expr* part) { return is_settled_before(*part, slot); });
}

/// How often the dummy is added, if the rest of the expression is settled before it.
std::optional<int> slope_in(const Expr& expression, int slot) {
  if (expression.kind == Kind::dummy && expression.slot == slot) return 1;
  if (expression.kind != Kind::sum && expression.kind != Kind::negative) {
    return is_settled_before(expression, slot) ? std::optional(0) : std::nullopt;
  }
  int slope = 0;
  for (const Expr* term : expression.operands) {
    const std::optional<int> part = slope_in(*term, slot);
    if (!part || term->joined_by == Link::less) return std::nullopt;
    slope += expression.kind == Kind::negative || term->joined_by == Link::minus ? -*part : *part;
  }
  return slope;
}

/// For small <= large.
void add_limits(Indexing::Item& item, const Expr& small, const Expr& large) {
  const int slot = item.components.front().slot;
  const bool is_distance = small.kind == Kind::elementary && small.op == Op::abs;
  const Expr& inner = is_distance ? *small.operands[0] : small;
  const std::optional<int> inner_slope = slope_in(inner, slot);
  const std::optional<int> large_slope = slope_in(large, slot);
  if (!inner_slope || !large_slope) return;
  for (const int sign : {1, -1}) {
    const int slope = sign * *inner_slope - *large_slope;
    if (slope != 0 && (sign > 0 || is_distance)) item.limits.push_back({&inner, &large, sign, slope});
  }
}

}  // namespace

void find_bands(Indexing& indexing, const Expr& test) {
  if (test.kind != Kind::comparison) return;
  for (Indexing::Item& item : indexing.items) {
    if (item.components.size() != 1 || item.fixed_mask != 0) continue;
    for (std::size_t k = 1; k < test.operands.size(); ++k) {
      const Expr& left = *test.operands[k - 1];
      const Expr& right = *test.operands[k];
      const Link link = right.joined_by;
      if (link == Link::below || link == Link::at_most || link == Link::equal) add_limits(item, left, right);
      if (link == Link::above || link == Link::at_least || link == Link::equal) add_limits(item, right, left);
    }
  }
}

}  // namespace minlp::mod

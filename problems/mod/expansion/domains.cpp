#include "problems/mod/expansion/domains.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace minlp::mod {
namespace {

void list_united(const Expr& set, std::vector<const Expr*>& parts) {
  const auto is_united = [](const Expr* part) { return part->joined_by == Link::unite; };
  if (set.kind != Kind::set_chain || !std::all_of(set.operands.begin() + 1, set.operands.end(), is_united)) {
    return parts.push_back(&set);
  }
  for (const Expr* part : set.operands) list_united(*part, parts);
}

}  // namespace

std::vector<Set::Interval> pieces_of_union(const Expr& set, Evaluator& evaluator, Budget& budget) {
  std::vector<const Expr*> parts;
  list_united(set, parts);
  const auto is_interval = [&](const Expr* part) { return part->slot >= 0 && evaluator.set(*part)->as_interval(); };
  if (parts.size() == 1 || std::ranges::none_of(parts, is_interval)) return {};

  std::vector<Set::Interval> pieces;
  for (const Expr* part : parts) {
    const SharedSet members = evaluator.set(*part);
    if (const std::optional<Set::Interval>& interval = members->as_interval()) {
      if (interval->is_integral)
        evaluator.fail(part->where, "write 'interval' here, and declare the variable 'integer'");
      pieces.push_back(*interval);
      continue;
    }
    budget.expect(static_cast<double>(members->size()), part->where);
    for (std::int64_t position = 0; position < members->size(); ++position) {
      const Atom member = members->at(position);
      if (member.symbol) evaluator.fail(part->where, "a variable cannot take the value " + written(member));
      budget.hold(sizeof(Variable) + sizeof(Row), part->where);
      pieces.push_back({member.number, member.number});
    }
  }
  return pieces;
}

std::vector<Set::Interval> pieces_within(std::vector<Set::Interval> pieces, const Variable& variable) {
  std::ranges::sort(pieces, {}, &Set::Interval::lower);
  std::vector<Set::Interval> kept;
  for (const Set::Interval& piece : pieces) {
    const double lower = variable.ceiling(std::max(piece.lower, variable.lower));
    const double upper = variable.floor(std::min(piece.upper, variable.upper));
    if (lower > upper) continue;
    if (kept.empty() || lower > kept.back().upper) kept.push_back({lower, upper});
    kept.back().upper = std::max(kept.back().upper, upper);
  }
  return kept;
}

void confine_to_pieces(Model& model, int j, const std::vector<Set::Interval>& pieces, Domain of_switches) {
  const std::string name = model.variables[j].name;
  const std::optional<double> start = model.variables[j].initial;
  Row low{.name = name + ".low", .lower = pieces.front().lower, .body = {.linear = {{j, 1}}}};
  Row high{.name = name + ".high", .upper = pieces.front().upper, .body = low.body};
  for (std::size_t k = 1; k < pieces.size(); ++k) {
    const int above = model.variable_count();
    model.variables.push_back({fmt::format("{}.above{}", name, k), 0, 1, of_switches});
    if (start) model.variables.back().initial = *start >= pieces[k].lower ? 1 : 0;
    low.body.linear.push_back({above, pieces[k - 1].lower - pieces[k].lower});
    high.body.linear.push_back({above, pieces[k - 1].upper - pieces[k].upper});
    if (k == 1) continue;
    model.rows.push_back(
        {.name = fmt::format("{}.order{}", name, k), .lower = 0, .body = {.linear = {{above - 1, 1}, {above, -1}}}});
  }
  model.rows.push_back(std::move(low));
  model.rows.push_back(std::move(high));
}

}  // namespace minlp::mod

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "problems/mod/expansion/evaluator.hpp"

namespace minlp::mod {
namespace {

// So that 0..0.3 by 0.1 reaches its end in AMPL, although 0.3/0.1 is just below 3.
constexpr double range_end_tolerance = 1e-9;
constexpr double longest_range = 0x1p53;

/// The memory that add() counted is given back when the last user lets go.
struct Release {
  Budget* budget;

  void operator()(const Set* set) const {
    if (set->size() > 0) budget->release(set->size() * Set::bytes_per_member(set->member(0).size()));
    delete set;
  }
};

bool adds_or_removes(const Expr* operand) {
  return operand->joined_by == Link::unite || operand->joined_by == Link::diff;
}

}  // namespace

SharedSet Evaluator::set(const Expr& expression) {
  budget_.spend(1, expression.where);
  if (expression.is_invariant) {
    if (const auto known = invariants_.find(&expression); known != invariants_.end()) return known->second.set;
  }
  const Nested nested(depth_, deepest_evaluation, expression.where);
  SharedSet result = compute_set(expression);
  if (expression.is_invariant) invariants_[&expression].set = result;
  return result;
}

SharedSet Evaluator::finite_set(const Expr& expression) {
  SharedSet result = set(expression);
  if (result->as_interval())
    fail(expression.where, "this set is infinite, and listing or combining its members is not supported");
  return result;
}

SharedSet Evaluator::compute_set(const Expr& expression) {
  const std::vector<const Expr*>& operands = expression.operands;
  switch (expression.kind) {
    case Kind::reference:
      return value_of(*expression.entity, subscripts(expression), expression.where).set;
    case Kind::conditional:
      return set(*operands[holds(*operands[0]) ? 1 : 2]);
    case Kind::range:
    case Kind::interval:
      return range(expression);
    case Kind::cross:
      return cross(expression);
    case Kind::set_chain: {
      SharedSet result = finite_set(*operands[0]);
      for (const Expr* operand : std::span(operands).subspan(1)) {
        const SharedSet other = operand->joined_by == Link::inter || operand->joined_by == Link::diff
                                    ? set(*operand)
                                    : finite_set(*operand);
        result = combined(operand->joined_by, *result, *other, expression.where);
      }
      return result;
    }
    case Kind::listed_set: {
      Set members;
      for (const Expr* member : operands) add(members, tuple(*member), expression.where);
      return share(std::move(members));
    }
    default:
      return iterated_set(expression);
  }
}

SharedSet Evaluator::range(const Expr& expression) {
  double first = number(*expression.operands[0]);
  double last = number(*expression.operands[1]);
  double step = 1;
  if (expression.kind == Kind::range) {
    step = number(*expression.operands[2]);
  } else if (const bool is_integral = expression.link == Link::div; !is_integral || last - first > longest_range) {
    return std::make_shared<Set>(Set::interval({first, last, is_integral}));
  } else {
    first = std::ceil(first);
    last = std::floor(last);
  }
  if (step == 0 || std::isinf(step)) fail(expression.where, fmt::format("a range cannot go by {}", step));
  if (std::isinf(last - first) && last > first && step == 1 && first == std::floor(first)) {
    return std::make_shared<Set>(Set::interval({first, last, true}));
  }
  const double steps = (last - first) / step;
  if (!(steps < longest_range)) fail(expression.where, "this range is too large: it passes the limit of 2^53 members");
  const auto size = [](double whole_steps) { return std::max(0.0, std::floor(whole_steps) + 1); };
  const double count =
      script_.by_dialect(size(steps + range_end_tolerance), size(steps), "the size of this range", expression.where);
  return std::make_shared<Set>(Set::range(first, step, static_cast<std::int64_t>(count)));
}

SharedSet Evaluator::combined(Link link, const Set& a, const Set& b, Location where) {
  Set result;
  const auto add_from = [&](const Set& from, const auto& is_wanted) {
    Budget::Forecast forecast(budget_, from.size(), where);
    for (std::int64_t position = 0; position < from.size(); ++position) {
      budget_.spend(1, where);
      if (const Tuple member = from.member(position); is_wanted(member)) add(result, member, where);
      forecast.end_pass();
    }
  };
  add_from(a, [&](TupleView member) { return link == Link::unite || b.contains(member) == (link == Link::inter); });
  if (link == Link::unite || link == Link::symdiff) add_from(b, [&](TupleView member) { return !a.contains(member); });
  return share(std::move(result));
}

SharedSet Evaluator::cross(const Expr& chain) {
  std::vector<SharedSet> factors;
  double count = 1;
  for (const Expr* operand : chain.operands)
    count *= static_cast<double>(factors.emplace_back(finite_set(*operand))->size());
  budget_.expect(count, chain.where);

  Set result;
  const auto size = count > 0 ? static_cast<std::int64_t>(count) : 0;
  Budget::Forecast forecast(budget_, size, chain.where);
  for (std::int64_t position = 0; position < size; ++position) {
    Tuple member;
    std::int64_t stride = size;
    for (const SharedSet& factor : factors) {
      stride /= factor->size();
      for (const Atom component : factor->member(position / stride % factor->size())) member.push_back(component);
    }
    add(result, member, chain.where);
    forecast.end_pass();
  }
  return share(std::move(result));
}

SharedSet Evaluator::iterated_set(const Expr& expression) {
  const Location where = expression.where;
  Set result;
  SharedSet common;
  for_each(expression.indexing, [&] {
    if (expression.kind != Kind::iterated_set) {
      add(result, expression.kind == Kind::setof ? tuple(*expression.operands[0]) : current_member(expression.indexing),
          where);
    } else if (const SharedSet part = finite_set(*expression.operands[0]); expression.link == Link::inter) {
      common = common ? combined(Link::inter, *common, *part, where) : part;
    } else {
      budget_.expect(static_cast<double>(part->size()), where);
      for (std::int64_t position = 0; position < part->size(); ++position) add(result, part->member(position), where);
    }
    return true;
  });
  if (expression.link != Link::inter) return share(std::move(result));
  if (!common) fail(where, "'inter' needs at least one set");
  return common;
}

bool Evaluator::contains(const Expr& set_expression, TupleView member) {
  const Nested nested(depth_, deepest_evaluation, set_expression.where);
  switch (set_expression.kind) {
    case Kind::indexed_set:
      return bind(set_expression.indexing, member);
    case Kind::set_chain:
      return chain_contains(set_expression, member);
    case Kind::cross:
      for (const Expr* factor : set_expression.operands) {
        const std::size_t dimension = std::max(1, factor->dimension);
        if (!contains(*factor, member.first(dimension))) return false;
        member = member.subspan(dimension);
      }
      return true;
    default:
      return set(set_expression)->contains(member);
  }
}

bool Evaluator::chain_contains(const Expr& chain, TupleView member) {
  bool is_inside = contains(*chain.operands[0], member);
  for (const Expr* operand : std::span(chain.operands).subspan(1)) {
    const Link link = operand->joined_by;
    if (link == Link::symdiff) {
      is_inside = is_inside != contains(*operand, member);
    } else if (is_inside != (link == Link::unite)) {
      is_inside = contains(*operand, member) != (link == Link::diff);
    }
  }
  return is_inside;
}

std::optional<Tuple> Evaluator::first_outside(const Set& members, const Expr& superset) {
  budget_.expect(static_cast<double>(members.size()), superset.where);
  for (std::int64_t position = 0; position < members.size(); ++position) {
    if (Tuple member = members.member(position); !contains(superset, member)) return member;
  }
  return std::nullopt;
}

void Evaluator::add(Set& set, TupleView member, Location where) {
  budget_.spend(1, where);
  if (set.insert(member).second) budget_.hold(Set::bytes_per_member(member.size()), where);
}

SharedSet Evaluator::share(Set set) { return {new Set(std::move(set)), Release{&budget_}}; }

bool Evaluator::change_in_place(Entity& entity, TupleView key, const Expr& value) {
  if (value.kind != Kind::set_chain ||
      !std::all_of(value.operands.begin() + 1, value.operands.end(), adds_or_removes)) {
    return false;
  }
  const Expr& first = *value.operands.front();
  if (first.kind != Kind::reference || first.entity != &entity || entity.is_sorted) return false;
  const Given* given = entity.given.find(key);
  if (!given || !std::get_deleter<Release>(given->value.set) || !std::ranges::equal(subscripts(first), key))
    return false;

  std::vector<std::pair<Link, SharedSet>> parts;
  for (const Expr* part : std::span(value.operands).subspan(1)) {
    parts.emplace_back(part->joined_by, part->joined_by == Link::diff ? set(*part) : finite_set(*part));
  }
  assign(entity, key, Given{given->value, first.where});  // What was computed from the set lets go of it.
  SharedSet& members = entity.given[key].value.set;
  if (members.use_count() > 1) members = combined(Link::unite, *members, Set(), value.where);
  for (const auto& [link, part] : parts) {
    if (link == Link::diff && (part->as_interval() || part->size() > members->size())) {
      members = combined(link, *members, *part, value.where);
      continue;
    }
    Set& changed = const_cast<Set&>(*members);  // share() made it, and nothing else sees it.
    budget_.expect(static_cast<double>(part->size()), value.where);
    for (std::int64_t position = 0; position < part->size(); ++position) {
      const Tuple member = part->member(position);
      if (link == Link::unite) {
        add(changed, member, value.where);
      } else {
        budget_.spend(1, value.where);
        if (changed.erase(member)) budget_.release(Set::bytes_per_member(member.size()));
      }
    }
  }
  return true;
}

}  // namespace minlp::mod

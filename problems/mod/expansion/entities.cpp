#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "common/model/model.hpp"
#include "problems/mod/expansion/evaluator.hpp"

namespace minlp::mod {
namespace {

constexpr int postponing_depth = 500;
constexpr std::int64_t steps_to_postpone = 50'000;  // Unwinding the stack takes about as long as these would.

std::string_view sign_of(Link relation) {
  constexpr std::string_view signs[] = {"<", "<=", "=", "!=", ">=", ">"};
  return signs[static_cast<int>(relation) - static_cast<int>(Link::below)];
}

}  // namespace

Value Evaluator::value_of(const Entity& entity, const Tuple& key, Location where) {
  Memo& memo = memos_[entity.id];
  memo.was_read = true;
  if (entity.is_decision() && columns_) {
    if (const ExprId* column = (*columns_)[entity.id].find(key)) return {{{}, *column}};
    Frame(*this, &entity).enter(key, where);
    fail(where, subscripted(entity.name, key) + " does not exist");
  }
  if (const Given* given = entity.is_sorted ? nullptr : entity.given.find(key)) return given->value;
  if (const std::optional<Value>* known = memo.values.find(key)) {
    if (!*known) fail(where, subscripted(entity.name, key) + " is defined in terms of itself");
    return **known;
  }
  if (!outermost_depth_) return compute_outermost(entity, key, where);
  if (depth_ - *outermost_depth_ > postponing_depth) throw Postponed{&entity, key, where};
  return compute(entity, key, where);
}

Value Evaluator::compute_outermost(const Entity& entity, const Tuple& key, Location where) {
  outermost_depth_ = depth_;
  try {
    Value value = compute_postponed_first(entity, key, where);
    outermost_depth_.reset();
    return value;
  } catch (const ModelError&) {
    outermost_depth_.reset();  // Some callers can do without the value, and go on.
    throw;
  }
}

Value Evaluator::compute_postponed_first(const Entity& entity, const Tuple& key, Location where) {
  for (std::vector<Postponed> waiting = {{&entity, key, where}};;) {
    const Postponed& next = waiting.back();
    try {
      Value value = compute(*next.entity, next.key, next.where);
      waiting.pop_back();
      if (waiting.empty()) return value;
    } catch (const Postponed& inner) {
      budget_.spend(steps_to_postpone, inner.where);
      memos_[next.entity->id].values[next.key].reset();
      waiting.push_back(inner);
    }
  }
}

Value Evaluator::compute(const Entity& entity, const Tuple& key, Location where) {
  Frame frame(*this, &entity);
  frame.enter(key, where);
  Value value = declared_value(entity, key, where);
  if (entity.role <= Role::parameter) check_value(entity, key, value, entity.where);
  if (entity.is_sorted) value.set = sorted(entity, *value.set);
  budget_.hold(bytes_per_value(key), where);
  memos_[entity.id].values[key] = value;
  return value;
}

Value Evaluator::declared_value(const Entity& entity, const Tuple& key, Location where) {
  if (entity.role == Role::constraint) fail(where, "using a constraint's dual value is not supported");
  if (const Given* given = entity.given.find(key)) return given->value;
  if (entity.given_default) return entity.given_default->value;
  const Expr* expression = entity.definition ? entity.definition : entity.fallback;
  if (!expression && entity.role == Role::variable) return {};
  if (!expression) {
    fail(where,
         fmt::format("{} has no value; give it in a data section or a .dat file", subscripted(entity.name, key)));
  }
  if (entity.role == Role::set) return {{}, set(*expression)};
  return {entity.role == Role::parameter ? Scalar{atom(*expression)} : scalar(*expression)};
}

SharedSet Evaluator::sorted(const Entity& entity, const Set& members) {
  const SharedSet order = entity.sorted_like ? set(*entity.sorted_like) : nullptr;
  const auto rank = [&](Atom atom) {
    return order && !order->as_interval() ? Atom{static_cast<double>(order->position({&atom, 1}))} : atom;
  };
  Set listed;
  Budget::Forecast forecast(budget_, members.size(), entity.where);
  Tuple atoms;
  for (std::int64_t position = 0; position < members.size(); ++position) {
    budget_.hold(sizeof(Atom), entity.where);
    atoms.push_back(members.at(position));
    forecast.end_pass();
  }
  std::ranges::sort(atoms, [&](Atom a, Atom b) { return entity.is_reversed ? rank(b) < rank(a) : rank(a) < rank(b); });
  for (const Atom atom : atoms) add(listed, {&atom, 1}, entity.where);
  budget_.release(atoms.size() * sizeof(Atom));
  return share(std::move(listed));
}

void Evaluator::check_value(const Entity& entity, TupleView key, const Value& value, Location where) {
  const Atom x = value.scalar.atom;
  const auto refuse = [&](const std::string& requirement) {
    fail(where, fmt::format("{} is {}, but is declared {}", subscripted(entity.name, key), written(x), requirement));
  };
  if (x.symbol && !entity.is_symbolic) refuse("without 'symbolic'");
  if (entity.role == Role::variable) return;
  if (entity.is_binary && x != Atom{0} && x != Atom{1}) refuse("binary");
  if (entity.is_integer && x.number != std::floor(x.number)) refuse("integer");
  for (const auto& [relation, operand] : entity.restrictions) {
    if (entity.role == Role::set) {
      const std::optional<Tuple> stray = first_outside(*value.set, *operand);
      if (!stray) continue;
      fail(where, fmt::format("{} has the member {}, which is outside the set that it is declared within",
                              subscripted(entity.name, key), written(*stray)));
    }
    if (relation == Link::none) {
      if (!contains(*operand, {&x, 1})) refuse("in a set that does not have it");
    } else if (const Atom limit = atom(*operand); !is_related(relation, x, limit)) {
      refuse(fmt::format("{} {}", sign_of(relation), written(limit)));
    }
  }
}

void Evaluator::check_given(const Entity& entity) {
  for (std::int64_t position = 0; position < entity.given.keys.size(); ++position) {
    const Tuple key = entity.given.keys.member(position);
    const Given& given = entity.given.values[position];
    Frame frame(*this, &entity);
    frame.enter(key, given.where);
    check_value(entity, key, given.value, given.where);
  }
}

Set::Interval Evaluator::bounds(const Entity& variable) {
  Set::Interval box =
      variable.is_binary ? Set::Interval{0, 1, true} : Set::Interval{-infinity, infinity, variable.is_integer};
  for (const auto& [relation, operand] : variable.restrictions) {
    if (relation == Link::at_least) box.lower = std::max(box.lower, number(*operand));
    if (relation == Link::at_most) box.upper = std::min(box.upper, number(*operand));
  }
  return box;
}

double Evaluator::bound_of(const Expr& suffixed) {
  const Entity& variable = *suffixed.entity;
  const Tuple key = subscripts(suffixed);
  memos_[variable.id].was_read = true;
  Frame frame(*this, &variable);
  frame.enter(key, suffixed.where);
  if (std::ranges::count(variable.restrictions, Link::none, &Entity::Restriction::relation) > 0) {
    fail(suffixed.where, "'.lb' and '.ub' are not supported for a variable that is declared 'in' a set");
  }
  const Set::Interval box = bounds(variable);
  return suffixed.kind == Kind::lower_bound ? box.lower : box.upper;
}

void Evaluator::assign(Entity& entity, TupleView key, const Given& given) {
  if (!entity.given.find(key)) budget_.hold(bytes_per_value(key), given.where);
  entity.given[key] = given;
  // A default that was drawn at random must not change because another member of the same entity was set.
  const bool is_recursive = !entity.dependents.empty() && entity.dependents.front() == &entity;
  if (is_recursive || entity.is_sorted) {
    forget(entity);
  } else if (std::exchange(memos_[entity.id].was_read, false)) {
    for (const Entity* dependent : entity.dependents) forget(*dependent);
  }
  if (!invariants_.empty()) invariants_ = decltype(invariants_)();
}

void Evaluator::forget(const Entity& changed) {
  for (std::vector<const Entity*> stale = {&changed}; !stale.empty();) {
    const Entity& entity = *stale.back();
    stale.pop_back();
    Memo& memo = memos_[entity.id];
    budget_.spend(1, entity.where);
    if (!memo.was_read && memo.values.values.empty()) continue;
    budget_.release(memo.values.values.size() * bytes_per_value(Tuple(entity.subscript_count())));
    memo = {};
    stale.insert(stale.end(), entity.dependents.begin(), entity.dependents.end());
  }
}

void Evaluator::use_columns(std::vector<Table<ExprId>> columns) {
  for (const Entity& entity : script_.entities) {
    if (entity.role >= Role::variable) forget(entity);
  }
  invariants_.clear();
  columns_ = std::move(columns);
}

}  // namespace minlp::mod

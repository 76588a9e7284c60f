#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <unordered_map>
#include <vector>

#include "problems/mod/expansion/arithmetic.hpp"
#include "problems/mod/syntax/tree.hpp"

namespace minlp::mod {

/// Evaluates a script's expressions. What is declared is computed when first needed, one subscript at a time, and kept.
/// A variable stands for its current value until use_columns() is called. Throws ModelError.
class Evaluator {
 public:
  Evaluator(Script& script, ExpressionGraph& graph);

  /// A fresh set of dummies, for as long as it lives. Errors name the member that is being worked on.
  class Frame {
   public:
    Frame(Evaluator& evaluator, const Entity* entity);
    Frame(const Frame&) = delete;
    Frame& operator=(const Frame&) = delete;
    ~Frame() { evaluator_.frame_ = outer_; }

    /// Gives the entity's dummies these subscripts, or refuses them if they are outside its indexing.
    void enter(TupleView key, Location where);
    /// Visits each subscript of the entity.
    void for_each_member(const std::function<void(const Tuple&)>& visit);

   private:
    friend class Evaluator;

    Evaluator& evaluator_;
    Frame* outer_;
    const Entity* entity_;
    Tuple key_;  ///< Empty between members.
    std::vector<Atom> dummies_;
  };

  // scalars.cpp
  Scalar scalar(const Expr& expression);
  Atom atom(const Expr& expression);
  double number(const Expr& expression);
  bool holds(const Expr& expression) { return number(expression) != 0; }
  /// A scalar's one component, or a tuple's.
  Tuple tuple(const Expr& expression);
  Tuple subscripts(const Expr& reference);
  Arithmetic& arithmetic() { return arithmetic_; }
  [[noreturn]] void fail(Location where, const std::string& message) const;

  // sets.cpp
  SharedSet set(const Expr& expression);
  /// Refuses an interval.
  SharedSet finite_set(const Expr& expression);
  /// Lists no set that it need not.
  bool contains(const Expr& set, TupleView member);
  /// Does `let S := S union T diff U` at the cost of T and U. False, with nothing done, if the value has another form.
  bool change_in_place(Entity& entity, TupleView key, const Expr& value);

  // iteration.cpp
  /// Calls `visit` with the dummies set to each member, until it returns false. No indexing has one empty member.
  void for_each(const Indexing* indexing, const std::function<bool()>& visit);
  Tuple current_member(const Indexing* indexing) const;
  void set_current_member(const Indexing& indexing, TupleView member);

  // entities.cpp
  /// A constraint has none.
  Value value_of(const Entity& entity, const Tuple& key, Location where);
  void assign(Entity& entity, TupleView key, const Given& given);
  /// Refuses given values that break the entity's declaration.
  void check_given(const Entity& entity);
  /// The bounds that the declaration gives to the variable of the present frame.
  Set::Interval bounds(const Entity& variable);
  /// From now on, a variable stands for its node of the graph. `columns` has them by entity.
  void use_columns(std::vector<Table<ExprId>> columns);

 private:
  /// Computed values. An empty one is under way.
  struct Memo {
    Table<std::optional<Value>> values;
    bool was_read = false;  ///< Since it last changed; if not, nothing computed depends on it.
  };

  /// Thrown when a recursive definition goes deep, so that its inner end is computed first, from a shallow stack.
  struct Postponed {
    const Entity* entity;
    Tuple key;
    Location where;
  };

  static constexpr int deepest_evaluation = 4000;

  // scalars.cpp
  Scalar compute_scalar(const Expr& expression);
  Scalar sum(const Expr& chain);
  Scalar logic(const Expr& chain);
  Scalar conditional(const Expr& choice);
  Scalar iterated(const Expr& expression);
  Scalar piecewise(const Expr& expression);
  Atom concatenation(const Expr& chain);
  std::vector<Scalar> arguments(const Expr& call);

  // functions.cpp
  Scalar call(const Expr& call);
  Scalar rounded(const Expr& call);
  Atom ordered_member(const Expr& call);
  Atom text_function(const Expr& call);
  Atom calendar_function(const Expr& call);
  double random_number(const Expr& call);
  std::int64_t integer(const Expr& expression);

  // sets.cpp
  SharedSet compute_set(const Expr& expression);
  SharedSet range(const Expr& expression);
  SharedSet combined(Link link, const Set& a, const Set& b, Location where);
  SharedSet cross(const Expr& chain);
  SharedSet iterated_set(const Expr& expression);
  bool chain_contains(const Expr& chain, TupleView member);
  std::optional<Tuple> first_outside(const Set& members, const Expr& superset);
  void add(Set& set, TupleView member, Location where);
  SharedSet share(Set set);

  // iteration.cpp
  bool visit_from(const Indexing& indexing, std::size_t item, const std::vector<SharedSet>& whole_sets,
                  const std::function<bool()>& visit);
  /// The positions, first and past the last, outside which no member of the item's set meets the condition.
  std::pair<std::int64_t, std::int64_t> band_of(const Indexing::Item& item, const Set& members);
  /// Sets the dummies to `member`, and returns whether it belongs.
  bool bind(const Indexing* indexing, TupleView member);
  void set_dummy(int slot, Atom value);
  std::string nearest_subscript(const Indexing* indexing, TupleView key);

  // entities.cpp
  Value compute_outermost(const Entity& entity, const Tuple& key, Location where);
  Value compute_postponed_first(const Entity& entity, const Tuple& key, Location where);
  Value compute(const Entity& entity, const Tuple& key, Location where);
  Value declared_value(const Entity& entity, const Tuple& key, Location where);
  SharedSet sorted(const Entity& entity, const Set& members);
  void check_value(const Entity& entity, TupleView key, const Value& value, Location where);
  double bound_of(const Expr& suffixed);
  void forget(const Entity& changed);

  Script& script_;
  Budget& budget_;
  Arithmetic arithmetic_;
  Frame* frame_ = nullptr;
  int depth_ = 0;
  std::optional<int> outermost_depth_;  ///< At which the computing of a declared value began.
  std::vector<Memo> memos_;
  std::unordered_map<const Expr*, Value> invariants_;
  std::optional<std::vector<Table<ExprId>>> columns_;
  std::uint64_t random_state_ = 0;
};

}  // namespace minlp::mod

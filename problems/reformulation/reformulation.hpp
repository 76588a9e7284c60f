#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "common/model/model.hpp"
#include "problems/reading.hpp"
#include "problems/reformulation/helpers.hpp"

namespace minlp {

/// A binary variable has this value.
struct Literal {
  int variable = 0;
  bool value = true;

  Literal operator!() const { return {variable, !value}; }
};

/// A function through points that are ordered by x. Two with the same x are a jump, where it may take either value.
struct PiecewiseLinear {
  struct Point {
    double x = 0;
    double y = 0;
  };

  /// The first and the last piece go on for ever, unless they are jumps.
  static PiecewiseLinear continuing(std::vector<Point> points);

  std::vector<Point> points;
  std::optional<double> slope_before;  ///< Without one, the domain ends at the point.
  std::optional<double> slope_after;
};

/// Writes indicators, complementarity, logic, piecewise-linear functions and semicontinuous variables as rows, binaries
/// and ordered sets. What it adds goes to the end of the model, under names for which is_helper() holds. Throws
/// ModelError.
class Reformulation {
 public:
  /// Bounds that are final give a switched row its exact big M, and with it a tighter relaxation than an ordered set.
  enum class Bounds : std::uint8_t { may_widen, are_final };

  /// a < b over continuous values has no last point, so it is written a <= b - strict_margin.
  static constexpr double strict_margin = 1e-5;

  Reformulation(Model& model, Bounds bounds) : model_(model), bounds_(bounds) {}
  Reformulation(Model& model, const Reading& reading)
      : Reformulation(model, reading.bounds_may_widen ? Bounds::may_widen : Bounds::are_final) {}

  /// The variable, continuous or integer, may be 0 as well as within its bounds. This widens them, so it comes first.
  void make_semicontinuous(int variable);
  /// The row need hold only if the literal does.
  void make_indicator(int row, Literal literal);
  /// Both rows have one side, and at least one of them is at it. Or else one has no side, and its body is 0 unless the
  /// other is at its lower side, where it may be positive, or at its upper side, where it may be negative.
  void make_complementary(int first_row, int second_row);
  /// The second form, with a variable between these sides in place of the other row.
  void make_complementary(int free_row, int variable, double lower, double upper);
  /// The condition, an expression of the model's graph, must be nonzero.
  void add_logical_constraint(const std::string& name, ExprId condition);
  /// Returns the function of the variable as a linear one of helpers.
  Function piecewise_linear(const std::string& owner, int variable, const PiecewiseLinear& shape);

  /// Appends a row that serves the one of this name. Returns its number.
  int add_helper_row(const std::string& owner, Row row);
  /// Names the first constraint that needed strict_margin, if any did.
  std::optional<std::string> margin_warning() const;

 private:
  /// A condition is true, or is false.
  struct Claim {
    ExprId condition = no_expression;
    bool holds = true;
  };
  /// Without a premise, the claim always holds.
  struct Implication {
    std::optional<Literal> premise;
    Claim claim;
  };

  // reformulation.cpp
  int add_helper(const std::string& owner, double lower, double upper, Domain domain = Domain::continuous);
  /// A variable that is 1 if the literal holds, and else 0.
  int variable_for(Literal literal);
  void add_exclusion(int a, int b);
  bool switch_by_bounds(int row, Literal literal);
  int add_slack(int row);
  int distance_from(int variable, double side, int direction);

  // logic.cpp
  void imply(const Implication& implication);
  void imply_one_of(std::optional<Literal> premise, std::vector<Claim> claims);
  void imply_relation(std::optional<Literal> premise, ExprId left, ExprId right, Op relation);
  /// Follows negations and tests against 0 and 1 inwards.
  Claim plainest(Claim claim) const;
  /// The parts of a conjunction, or of a disjunction; the claim alone if it is none.
  std::vector<Claim> parts_of(Claim claim, bool of_conjunction);
  std::optional<Literal> as_literal(Claim claim) const;
  /// A literal that implies the claim, and that can hold wherever the claim does.
  Literal witness(Claim claim);
  void replace_counted_conditions(Row& row);

  Model& model_;
  Bounds bounds_;
  std::unordered_map<int, int> complements_;
  std::unordered_map<std::int64_t, Literal> witnesses_;
  std::vector<Implication> pending_;
  std::string constraint_;  ///< The logical one that is being written.
  std::optional<std::string> first_with_margin_;
};

/// Sorts by variable, adds up repeats and drops zeros. Returns whether there was a repeat.
bool tidy_terms(std::vector<LinearTerm>& terms);

}  // namespace minlp

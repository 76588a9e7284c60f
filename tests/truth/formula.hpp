#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace minlp::truth {

/// A value in extended precision, and how far another order of evaluation in doubles could be from it.
struct Estimate {
  long double value = 0;  ///< NaN where the formula is undefined, or where rounding decides what it is.
  long double error = 0;
};

/// An expression as its author typed it. It shares no code with the solver.
class Formula {
 public:
  Formula(double number = 0) : number_(number) {}  // NOLINT(google-explicit-constructor)
  /// `name` is one of AMPL's functions or operators, or "if<=", "if<", "if=", "if and" or "if or not".
  Formula(std::string_view name, std::vector<Formula> operands);
  static Formula variable(int index);

  std::string text() const;
  /// Whether an operator in it can grow without end on a bounded range.
  bool may_have_pole() const;
  Estimate at(std::span<const double> x) const;
  /// The sum of the summands that have no variable but those marked as discrete.
  long double discrete_part(std::span<const double> x, const std::vector<bool>& is_discrete) const;
  /// What multiplying out its sums leaves as a number.
  long double constant_part() const;

 private:
  bool has_only(const std::vector<bool>& variables) const;

  int operation_ = -1;
  int variable_ = -1;
  double number_ = 0;
  std::vector<Formula> operands_;
};

inline Formula operator+(const Formula& a, const Formula& b) { return {"+", {a, b}}; }
inline Formula operator-(const Formula& a, const Formula& b) { return {"-", {a, b}}; }
inline Formula operator*(const Formula& a, const Formula& b) { return {"*", {a, b}}; }
inline Formula operator/(const Formula& a, const Formula& b) { return {"/", {a, b}}; }

}  // namespace minlp::truth

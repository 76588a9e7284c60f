#pragma once

#include <map>
#include <memory>
#include <tuple>
#include <utility>
#include <vector>

#include "common/model/algebra/quadratic_form.hpp"
#include "worker/lifting/lifting.hpp"

namespace minlp {

/// A Function that is linear in the columns.
using Affine = Function;

/// target += weight × addend. The terms are left for gather_terms to sort.
void accumulate(Affine& target, double weight, const Affine& addend);
inline Affine negated(const Affine& form) {
  Affine result;
  accumulate(result, -1, form);
  return result;
}
inline Affine single(int column) { return {.linear = {{column, 1}}}; }

/// Adds columns to a lifting, one for each different definition.
class Columns {
 public:
  explicit Columns(Lifting& lifting);

  const Variable& operator[](int column) const { return lifting_.linear.variables[column]; }
  bool is_integer(int column) const { return (*this)[column].domain == Domain::integer; }
  bool is_binary(int j) const { return is_integer(j) && (*this)[j].lower >= 0 && (*this)[j].upper <= 1; }
  int next() const { return lifting_.column_count(); }

  /// A column that equals the form.
  int of(const Affine& form);
  /// The same form, in one column at most.
  Affine condensed(const Affine& form);
  /// The piece's result must be next().
  int add(std::unique_ptr<Piece> piece, bool is_whole);
  /// A row that all points meet. The rows follow the model's in the end.
  void relate(Affine form, double lower, double upper);

  Affine square(const Affine& form);
  Affine product(std::vector<Affine> factors);
  Affine quotient(const Affine& numerator, const Affine& denominator);
  /// A form in which first may be unit_variable. `convex_sign` is the sign by which it would have to be multiplied for
  /// its tangents to be all that is needed, or 0 if no sign does that.
  Affine quadratic(std::vector<QuadraticTerm> form, int convex_sign);

 private:
  int append(Interval range, bool is_whole);
  int monomial(int first, int second, double offset = 0);
  bool add_as_squares(std::span<const QuadraticTerm> part, int convex_sign, Affine& sum);

  Lifting& lifting_;
  std::map<std::pair<std::vector<std::pair<int, double>>, double>, int> forms_;
  std::map<std::tuple<int, int, double>, int> monomials_;
  std::map<std::pair<int, int>, int> quotients_;
};

/// Appends the products of the terms of a and b, times the weight.
void multiply_out(double weight, const Affine& a, const Affine& b, std::vector<QuadraticTerm>& form);

}  // namespace minlp

#pragma once

#include <map>
#include <memory>
#include <tuple>
#include <utility>
#include <vector>

#include "common/model/algebra/linear_form.hpp"
#include "common/model/algebra/quadratic_form.hpp"
#include "worker/lifting/lifting.hpp"

namespace minlp {

/// Adds columns to a lifting, one for each different definition. The forms that it takes must be gathered.
class Columns {
 public:
  explicit Columns(Lifting& lifting);

  const Variable& operator[](int column) const { return lifting_.linear.variables[column]; }
  bool is_integer(int column) const { return (*this)[column].domain == Domain::integer; }
  bool is_binary(int j) const { return is_integer(j) && (*this)[j].lower >= 0 && (*this)[j].upper <= 1; }
  int next() const { return lifting_.column_count(); }

  /// A form in doubles. What a coefficient has lost, times the size of its column, is in the constant's error.
  struct Stored {
    std::vector<LinearTerm> terms;
    Rounded constant;
  };
  Stored stored(const LinearForm& form) const;
  /// The form between these sides, with its error given away.
  Row row_of(const LinearForm& form, Interval sides) const;
  /// Whether the terms of the product, multiplied out, would be so much larger than it that their rounding matters.
  bool cancels_heavily(const LinearForm& a, const LinearForm& b) const;

  /// A column that equals the form.
  int of(const LinearForm& form);
  /// The same form, in one column at most and with numbers that are settled.
  LinearForm condensed(const LinearForm& form);
  /// The piece's result must be next().
  int add(std::unique_ptr<Piece> piece, bool is_whole);
  /// A row that all points meet. The rows follow the model's in the end.
  void relate(LinearForm form, Interval sides);

  LinearForm square(const LinearForm& form);
  LinearForm product(std::span<const LinearForm> factors);
  LinearForm quotient(const LinearForm& numerator, const LinearForm& denominator);
  /// `convex_sign` is the sign by which the form would have to be multiplied for its tangents to be all that is needed,
  /// or 0 if no sign does that.
  LinearForm quadratic(std::vector<ProductTerm> form, int convex_sign);

 private:
  int append(Interval range, bool is_whole);
  int monomial(int first, int second, double offset = 0);
  LinearForm::Term as_multiple(const LinearForm& form);
  bool add_as_squares(std::span<const ProductTerm> part, int convex_sign, LinearForm& sum);

  Lifting& lifting_;
  std::map<std::tuple<std::vector<std::pair<int, double>>, double, double>, int> forms_;
  std::map<std::tuple<int, int, double>, int> monomials_;
  std::map<std::pair<int, int>, int> quotients_;
};

}  // namespace minlp

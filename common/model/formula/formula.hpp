#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "common/model/algebra/terms.hpp"
#include "common/model/intervals/interval.hpp"
#include "common/model/intervals/outer_function.hpp"

namespace minlp {

/// Encloses a function of t and its first two derivatives.
struct Jet {
  Interval value{0, 0};
  Interval first{0, 0};
  Interval second{0, 0};

  /// Whether the function is shown to be defined and continuous, the very ends aside.
  bool has_slope() const { return first != Interval{}; }
};

/// A node of the graph that a formula takes as given: scale × argument + offset.
struct Leaf {
  ExprId node = no_expression;
  double scale = 1;
  double offset = 0;
};

/// A sum of terms as a function of its leaves' arguments, apart from the graph. One for each thread.
class Formula {
 public:
  struct Tangent {
    double value = 0;  ///< NaN where the formula is undefined or overflows.
    double slope = 0;
    double magnitude = 0;  ///< rounding_allowance times this covers the error of the value.
  };

  /// Each leaf has an argument of its own.
  Formula(const ExpressionGraph& graph, std::span<const WeightedTerm> terms, std::span<const Leaf> leaves)
      : Formula(graph, terms, leaves, static_cast<int>(leaves.size())) {}
  /// As a function of t, along the line on which each variable is slope × t + offset.
  static Formula along(const ExpressionGraph& graph, std::span<const WeightedTerm> terms,
                       const std::function<AffineRelation(int variable)>& line);

  /// The number of its operations, to which the cost of each method is proportional.
  int size() const { return static_cast<int>(steps_.size()); }

  /// Whether no operation has a kink or a jump.
  bool is_smooth() const;

  /// NaN where it is undefined.
  double value(std::span<const double> arguments) const;
  /// Holds the values wherever it is defined in the box.
  Interval range(std::span<const Interval> arguments) const;
  /// Narrows both to where the formula is defined and equals the result.
  void narrow(Interval& result, std::span<Interval> arguments) const;

  // For a formula of one argument.
  /// At a kink the slope is the one towards `direction`, -1 or +1.
  Tangent tangent(double t, double direction) const;
  /// The derivatives are the whole line unless the formula is shown to be defined and continuous for all these t, the
  /// very ends aside. The second is the whole line across a kink too.
  Jet jet(Interval t) const;

 private:
  /// Polynomials, u log u and 1 / (1 + exp(-u)) are steps of their own, since intervals of their parts say little.
  enum class Kind : std::uint8_t { argument, sum, polynomial, entropy, logistic, operation };
  struct Step {
    Kind kind = Kind::sum;
    Op op = Op::constant;
    std::vector<int> operands;    ///< Earlier steps. For an argument, its number.
    std::vector<double> weights;  ///< Of a sum's operands; a polynomial's coefficients from the constant up.
    double constant = 0;
    double divisor = 0;  ///< If not 0, the sum is its only operand over this, and the weight is rounded.
    std::optional<OuterFunction> outer;  ///< Its operand is a step.
  };
  class Compiler;

  /// With one argument, all leaves share it.
  Formula(const ExpressionGraph& graph, std::span<const WeightedTerm> terms, std::span<const Leaf> leaves,
          int arguments);

  double step_value(const Step& step) const;
  double step_error(const Step& step) const;
  double step_slope(const Step& step, double direction) const;
  Interval step_range(const Step& step) const;
  void differentiate(const Step& step, Jet& jet) const;
  void narrow_operands(const Step& step, Interval result) const;
  std::span<const Interval> operand_ranges(const Step& step) const;

  std::vector<Step> steps_;  ///< The arguments come first, and the result last.
  mutable std::vector<double> values_, slopes_, errors_, operand_values_;
  mutable std::vector<Jet> jets_;
  mutable std::vector<Interval> operand_ranges_;
  mutable std::vector<char> is_required_;
};

}  // namespace minlp

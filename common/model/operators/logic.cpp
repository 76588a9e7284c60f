#include "common/model/operators/toolkit.hpp"

namespace minlp::operators {
namespace {

bool may_be_true(Interval x) { return !x.is_empty() && x != zero; }
bool may_be_false(Interval x) { return x.contains(0); }

Interval truth_values(bool may_fail, bool may_hold) { return {may_fail ? 0.0 : 1.0, may_hold ? 1.0 : 0.0}; }

// The part of an operand that counts as false, as true, or as either.
Interval with_truth(Interval x, bool may_fail, bool may_hold) {
  if (!may_hold) return may_fail ? zero : empty_interval;
  if (may_fail) return {};
  const Interval nonzero{std::numeric_limits<double>::denorm_min(), infinity};
  return either_side(x, nonzero, nonzero);
}

Contact comparison_contact(Values x) { return x[0] == x[1] ? Contact::none : Contact::tangent; }

// The closures of < and <= are the same.
Interval order_preimage(Interval result, Ranges x, int k) {
  const Interval below{-infinity, x[1 - k].upper};
  const Interval above{x[1 - k].lower, infinity};
  return hull(result.contains(k == 0 ? 1 : 0) ? below : empty_interval,
              result.contains(k == 0 ? 0 : 1) ? above : empty_interval);
}

// A first operand whose truth is `decisive` settles the result, and the second need not be defined.
template <bool decisive>
constexpr OperatorHandler connective{
    .shape = Shape::stepped,
    .may_ignore_operands = true,
    .value =
        [](Values x) {
          const double last_read = std::isnan(x[0]) || (x[0] != 0) == decisive ? x[0] : x[1];
          return std::isnan(last_read) ? undefined : static_cast<double>(last_read != 0);
        },
    .contact = [](Values) { return Contact::none; },
    .image =
        [](Ranges x) {
          if (decisive) {
            const bool reads_second = may_be_false(x[0]);
            return truth_values(reads_second && may_be_false(x[1]),
                                may_be_true(x[0]) || (reads_second && may_be_true(x[1])));
          }
          const bool reads_second = may_be_true(x[0]);
          return truth_values(may_be_false(x[0]) || (reads_second && may_be_false(x[1])),
                              reads_second && may_be_true(x[1]));
        },
    .preimage =
        [](Interval result, Ranges x, int k) {
          const bool may_be_settled = result.contains(decisive) && (decisive ? may_be_true(x[0]) : may_be_false(x[0]));
          if (k == 1) return may_be_settled ? Interval{} : with_truth(x[1], result.contains(0), result.contains(1));
          const bool may_pass = (result.contains(0) && may_be_false(x[1])) || (result.contains(1) && may_be_true(x[1]));
          return decisive ? with_truth(x[0], may_pass, may_be_settled) : with_truth(x[0], may_be_settled, may_pass);
        },
};

}  // namespace

constexpr OperatorHandler less{
    .shape = Shape::stepped,
    .value = [](Values x) { return static_cast<double>(x[0] < x[1]); },
    .contact = comparison_contact,
    .image = [](Ranges x) { return truth_values(x[0].upper >= x[1].lower, x[0].lower < x[1].upper); },
    .preimage = order_preimage,
};

constexpr OperatorHandler less_equal{
    .shape = Shape::stepped,
    .value = [](Values x) { return static_cast<double>(x[0] <= x[1]); },
    .contact = comparison_contact,
    .image = [](Ranges x) { return truth_values(x[0].upper > x[1].lower, x[0].lower <= x[1].upper); },
    .preimage = order_preimage,
};

constexpr OperatorHandler equal{
    .shape = Shape::stepped,
    .value = [](Values x) { return static_cast<double>(x[0] == x[1]); },
    .contact = comparison_contact,
    .image =
        [](Ranges x) { return truth_values(!x[0].is_point() || x[0] != x[1], !intersection(x[0], x[1]).is_empty()); },
    .preimage = [](Interval result, Ranges x, int k) { return result.contains(0) ? Interval{} : x[1 - k]; },
};

constexpr OperatorHandler logical_and = connective<false>;
constexpr OperatorHandler logical_or = connective<true>;

constexpr OperatorHandler logical_not{
    .shape = Shape::stepped,
    .value = [](Values x) { return static_cast<double>(x[0] == 0); },
    .unary = [](double u) { return UnaryResult{std::isnan(u) ? undefined : static_cast<double>(u == 0)}; },
    .contact = [](Values x) { return x[0] == 0 ? Contact::none : Contact::tangent; },
    .image = [](Ranges x) { return truth_values(may_be_true(x[0]), may_be_false(x[0])); },
    .preimage = [](Interval result, Ranges x, int) { return with_truth(x[0], result.contains(1), result.contains(0)); },
};

constexpr OperatorHandler if_then_else{
    .shape = Shape::stepped,
    .may_ignore_operands = true,
    .value = [](Values x) { return std::isnan(x[0]) ? undefined : x[x[0] != 0 ? 1 : 2]; },
    .passed_operand = [](Values x) { return x[0] != 0 ? 1 : 2; },
    .contact = [](Values) { return Contact::none; },
    .image =
        [](Ranges x) {
          return hull(may_be_true(x[0]) ? x[1] : empty_interval, may_be_false(x[0]) ? x[2] : empty_interval);
        },
    .preimage =
        [](Interval result, Ranges x, int k) {
          const bool by_then = may_be_true(x[0]) && !intersection(result, x[1]).is_empty();
          const bool by_else = may_be_false(x[0]) && !intersection(result, x[2]).is_empty();
          if (k == 0) return with_truth(x[0], by_else, by_then);
          return (k == 1 ? by_else : by_then) ? Interval{} : result;
        },
};

}  // namespace minlp::operators

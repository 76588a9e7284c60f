#include <numeric>

#include "common/model/operators/toolkit.hpp"

namespace minlp::operators {

constexpr OperatorHandler sum{
    .value = [](Values x) { return std::accumulate(x.begin(), x.end(), 0.0); },
    .image = [](Ranges x) { return std::accumulate(x.begin(), x.end(), zero, outward::sum); },
    .preimage =
        [](Interval result, Ranges x, int k) {
          for (int other = 0; other < std::ssize(x); ++other) {
            if (other != k) result = outward::sum(result, -x[other]);
          }
          return result;
        },
};

constexpr OperatorHandler negate{
    .value = [](Values x) { return -x[0]; },
    .unary =
        [](double u) {
          return UnaryResult{-u, -1, 0};
        },
    .image = [](Ranges x) { return -x[0]; },
    .preimage = [](Interval result, Ranges, int) { return -result; },
};

constexpr OperatorHandler multiply{
    .value = [](Values x) { return x[0] * x[1]; },
    .binary = [](double a, double b) { return BinaryResult{a * b, b, a, 0, 1, 0}; },
    .image = [](Ranges x) { return outward::product(x[0], x[1]); },
    .preimage = [](Interval result, Ranges x, int k) { return other_factor(result, x[1 - k]); },
};

constexpr OperatorHandler divide{
    .value = [](Values x) { return x[1] == 0 ? undefined : x[0] / x[1]; },
    .binary =
        [](double a, double b) {
          const double f = b == 0 ? undefined : a / b;
          const double r = 1 / b;
          return BinaryResult{f, r, -f * r, 0, -r * r, 2 * f * r * r};
        },
    .image = [](Ranges x) { return outward::quotient(x[0], x[1]); },
    .preimage = [](Interval result, Ranges x,
                   int k) { return k == 0 ? outward::product(result, x[1]) : other_factor(x[0], result); },
};

}  // namespace minlp::operators

#include "common/model/algebra/lattice.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "common/model/tolerances.hpp"

namespace minlp {
namespace {

struct Fraction {
  double numerator = 0;
  double denominator = 1;
};

// The first convergent of the continued fraction that is within the datum's error.
std::optional<Fraction> matching_fraction(double value) {
  if (Rounded::is_whole(value)) return Fraction{value, 1};
  const Rounded size = Rounded::derived(std::abs(value));
  Fraction before{1, 0};
  Fraction last{std::floor(size.value), 1};
  while (std::max(1.0, last.numerator) * last.denominator <= model_tolerance::most_complex_fraction) {
    const double residual = std::fma(size.value, last.denominator, -last.numerator);
    if (std::abs(residual) <= size.error * last.denominator) {
      return Fraction{std::copysign(last.numerator, value), last.denominator};
    }
    const double earlier = std::fma(size.value, before.denominator, -before.numerator);
    const double times = std::max(1.0, std::floor(std::abs(earlier / residual)));
    before =
        std::exchange(last, {times * last.numerator + before.numerator, times * last.denominator + before.denominator});
  }
  return std::nullopt;
}

}  // namespace

std::optional<WholeMultiples> as_whole_multiples(std::span<const LinearTerm> terms) {
  std::vector<Fraction> fractions;
  double common = 1;
  for (const LinearTerm& term : terms) {
    const std::optional<Fraction> fraction = matching_fraction(term.coefficient);
    if (!fraction) return std::nullopt;
    fractions.push_back(*fraction);
    const auto shared = std::gcd(static_cast<std::int64_t>(common), static_cast<std::int64_t>(fraction->denominator));
    common *= fraction->denominator / static_cast<double>(shared);
    if (common > model_tolerance::largest_lattice_entry) return std::nullopt;
  }
  WholeMultiples result;
  std::int64_t divisor = 0;
  for (const auto& [numerator, denominator] : fractions) {
    const double multiple = numerator * (common / denominator);
    if (std::abs(multiple) > model_tolerance::largest_lattice_entry) return std::nullopt;
    divisor = std::gcd(divisor, result.multiples.emplace_back(static_cast<std::int64_t>(multiple)));
  }
  if (divisor == 0) return std::nullopt;
  for (std::int64_t& multiple : result.multiples) multiple /= divisor;
  result.step = Rounded{static_cast<double>(divisor)} / Rounded{common};
  return result;
}

void LatticeBasis::subtract(Vector& target, std::int64_t multiple, const Vector& source) {
  work_left_ -= std::ssize(target);
  for (std::size_t k = 0; k < target.size() && !has_given_up(); ++k) {
    const double size = std::abs(static_cast<double>(multiple) * static_cast<double>(source[k]));
    if (size + std::abs(static_cast<double>(target[k])) > model_tolerance::largest_lattice_entry) {
      work_left_ = -1;
    } else {
      target[k] -= multiple * source[k];
    }
  }
}

std::optional<LatticeBasis::Vector> LatticeBasis::take_pivot(std::size_t coordinate) {
  const auto size_of = [&](const Vector& v) { return v[coordinate] == 0 ? INT64_MAX : std::abs(v[coordinate]); };
  while (!has_given_up()) {
    work_left_ -= std::ssize(vectors_);
    const auto pivot = std::ranges::min_element(vectors_, {}, size_of);
    if (pivot == vectors_.end() || (*pivot)[coordinate] == 0) break;
    bool is_alone = true;
    for (Vector& other : vectors_) {
      if (&other == &*pivot || other[coordinate] == 0) continue;
      subtract(other, other[coordinate] / (*pivot)[coordinate], *pivot);
      is_alone = is_alone && other[coordinate] == 0;
    }
    if (!is_alone) continue;
    Vector taken = std::move(*pivot);
    vectors_.erase(pivot);
    if (taken[coordinate] < 0) std::ranges::transform(taken, taken.begin(), std::negate{});
    return taken;
  }
  return std::nullopt;
}

}  // namespace minlp

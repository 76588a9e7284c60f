#include "worker/heuristics/start_sampler.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "worker/tolerances.hpp"

namespace minlp {
namespace {

/// How far from the origin, or from its one bound, a variable with an open side is drawn.
constexpr std::array reaches{1.0, 1.0, 3.0, 3.0, 10.0, 10.0, 100.0, 1e3, 1e4};
constexpr double orders_of_magnitude = 4;
/// Steps from a centre, as shares of a variable's range or size.
constexpr std::array step_sizes{0.03, 0.1, 0.3, 1.0, 1.0, 3.0};

enum class Spread : std::uint8_t { even, logarithmic, corners };
constexpr std::array spreads{Spread::even, Spread::even, Spread::even, Spread::logarithmic, Spread::corners};

double sample_range(double lower, double upper, Spread spread, Random& random) {
  if (spread == Spread::corners && random.chance(0.8)) return random.chance(0.5) ? lower : upper;
  const double even = random.uniform(lower, upper);
  if (spread != Spread::logarithmic) return even;
  const double origin = std::clamp(0.0, lower, upper);
  return origin + (even - origin) * std::pow(10, -random.uniform(0, orders_of_magnitude));
}

}  // namespace

std::vector<double> sample_box(std::span<const double> lower, std::span<const double> upper, Random& random) {
  const double reach = random.pick(reaches);
  const Spread spread = random.pick(spreads);
  // Logarithms and roots of free variables are defined in one orthant, which random signs would rarely hit.
  const bool is_positive = random.chance(0.25);
  std::vector<double> x(lower.size());
  for (std::size_t j = 0; j < x.size(); ++j) {
    double low = lower[j];
    double high = upper[j];
    if (!(high - low <= search_tolerance::widest_sampled_range)) {
      const double origin = std::clamp(0.0, low, high);
      const double radius = reach * std::max(1.0, std::abs(origin));
      low = std::max(low, is_positive && high > origin ? origin : origin - radius);
      high = std::min(high, origin + radius);
    }
    x[j] = sample_range(low, high, spread, random);
  }
  return x;
}

std::vector<double> sample_near(std::span<const double> centre, std::span<const double> lower,
                                std::span<const double> upper, Random& random) {
  const double step_size = random.pick(step_sizes);
  // From one entry to all of them, evenly in the logarithm.
  const double share = std::pow(static_cast<double>(centre.size()), -random.uniform());
  const std::size_t always_moved = random.below(centre.size());
  std::vector<double> x(centre.size());
  for (std::size_t j = 0; j < x.size(); ++j) {
    x[j] = std::clamp(centre[j], lower[j], upper[j]);
    if (j != always_moved && !random.chance(share)) continue;
    const double range = upper[j] - lower[j];
    const double radius =
        step_size * (range <= search_tolerance::widest_sampled_range ? range : 1 + 2 * std::abs(x[j]));
    x[j] = random.uniform(std::max(lower[j], x[j] - radius), std::min(upper[j], x[j] + radius));
  }
  return x;
}

}  // namespace minlp

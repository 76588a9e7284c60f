#include "app/report/chart.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace minlp {
namespace {

// The plot's edges within the picture.
constexpr double width = 860;
constexpr double height = 280;
constexpr double left = 90;
constexpr double right = 835;
constexpr double top = 34;
constexpr double bottom = 250;
constexpr double legend_spacing = 140;

constexpr int wanted_intervals = 8;
// Values closer than this, relatively, are drawn as equal.
constexpr double least_relative_span = 1e-6;
// Keeps the span of any two values finite.
constexpr double largest_value = 1e300;

bool is_drawn(double value) { return std::abs(value) < largest_value; }

/// A range that starts and ends on multiples of a round step.
class Axis {
 public:
  Axis(double least, double most) {
    const double scale = std::max({std::abs(least), std::abs(most), least_relative_span});
    if (most - least < least_relative_span * scale) {
      const double margin = least == 0 ? 1 : scale / 100;
      if (least != 0) least -= margin;
      most += margin;
    }
    const double rough = (most - least) / wanted_intervals;
    const double decade = std::pow(10.0, std::floor(std::log10(rough)));
    step_ = decade * (rough <= decade ? 1 : rough <= 2 * decade ? 2 : rough <= 5 * decade ? 5 : 10);
    first_ = std::floor(least / step_);
    intervals_ = std::max(1, static_cast<int>(std::ceil(most / step_) - first_));
  }

  int intervals() const { return intervals_; }
  double tick(int k) const { return (first_ + k) * step_ + 0.0; }
  double position(double value, double from, double to) const {
    return from + (to - from) * (value / step_ - first_) / intervals_;
  }

 private:
  double step_;
  double first_;
  int intervals_;
};

std::string grid(const Axis& time, const Axis& value) {
  std::string svg;
  for (int k = 0; k <= value.intervals(); ++k) {
    const double y = value.position(value.tick(k), bottom, top);
    svg += fmt::format(R"(<path class="grid" d="M{0} {1:.1f}H{2}"/><text x="{3}" y="{1:.1f}" dy="4" text-anchor="end">)"
                       "{4:.8g}</text>\n",
                       left, y, right, left - 8, value.tick(k));
  }
  for (int k = 0; k <= time.intervals(); ++k) {
    svg += fmt::format("<text x=\"{:.1f}\" y=\"{}\" text-anchor=\"middle\">{:g} s</text>\n",
                       time.position(time.tick(k), left, right), bottom + 20, time.tick(k));
  }
  return svg;
}

/// The steps of one series, with a dot on its last value so that a single sample shows too.
std::string steps(std::span<const double> seconds, std::span<const double> values, const Axis& time,
                  const Axis& value) {
  std::string path;
  double x = 0;
  double y = 0;
  for (std::size_t k = 0; k < values.size(); ++k) {
    if (!is_drawn(values[k])) continue;
    x = time.position(seconds[k], left, right);
    y = value.position(values[k], bottom, top);
    path += path.empty() ? fmt::format("M{:.1f} {:.1f}", x, y) : fmt::format("H{:.1f}V{:.1f}", x, y);
  }
  if (path.empty()) return path;
  return fmt::format(R"(<path class="line" d="{}"/><circle cx="{:.1f}" cy="{:.1f}" r="3.5"/>)", path, x, y);
}

}  // namespace

std::string time_chart(std::string_view title, std::span<const double> seconds, std::span<const Series> series) {
  double least = std::numeric_limits<double>::infinity();
  double most = -least;
  for (const Series& one : series) {
    for (const double value : one.values) {
      if (!is_drawn(value)) continue;
      least = std::min(least, value);
      most = std::max(most, value);
    }
  }
  if (least > most) return "";

  const Axis time(0, seconds.back());
  const Axis value(least, most);
  std::string svg = fmt::format("<svg viewBox=\"0 0 {} {}\" role=\"img\" aria-label=\"{}\">\n", width, height, title);
  svg += grid(time, value);
  for (int k = 0; k < std::ssize(series); ++k) {
    const std::string line = steps(seconds, series[k].values, time, value);
    if (line.empty()) continue;
    const double x = left + k * legend_spacing;
    svg += fmt::format(R"(<g class="series{}">{}<path class="line" d="M{} 12h24"/></g><text x="{}" y="16">{}</text>)",
                       k, line, x, x + 30, series[k].name);
  }
  return svg + "\n</svg>\n";
}

}  // namespace minlp

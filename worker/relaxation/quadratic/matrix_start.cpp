#include "worker/relaxation/quadratic/matrix_start.hpp"

#include <algorithm>
#include <cmath>

namespace minlp::quadratic {
namespace {

/// An optimal Y has a rank of the order of the root of its size (Pataki, 1998), and the cuts raise it.
constexpr double rank_per_root = 3.3;
/// A factor that has lost rank cannot regain it without noise.
constexpr double warm_noise = 0.05;

int rank_for(int size) { return sdp::padded(static_cast<int>(rank_per_root * std::sqrt(size))); }

/// Adds noise of about this length, and keeps the row in the ball.
void shake(std::span<float> row, double length, Random& random) {
  const double most = length * std::sqrt(3 / static_cast<double>(row.size()));
  for (float& entry : row) entry += static_cast<float>(random.uniform(-most, most));
  sdp::scale(row, 1 / std::max(1.0F, std::sqrt(sdp::dot(row, row))));
}

sdp::Matrix<float> factor_from(const MatrixStart& start, const Cube& cube, Random& random) {
  sdp::Matrix<float> factor;
  factor.assign_zero(cube.size(), start.factor.columns());
  sdp::add_multiple(factor.row(0), 1, start.factor.row(0));
  for (int a = 1; a < cube.size(); ++a) {
    const int j = cube.variable_of(a);
    const double stretch = start.cube.radius(j) / cube.radius(j);
    const double shift = (start.cube.centre(j) - cube.centre(j)) / cube.radius(j);
    sdp::add_multiple(factor.row(a), static_cast<float>(stretch), start.factor.row(start.cube.coordinate_of(j)));
    sdp::add_multiple(factor.row(a), static_cast<float>(shift), start.factor.row(0));
  }
  for (int a = 1; a < cube.size(); ++a) shake(factor.row(a), warm_noise, random);
  return factor;
}

/// A variable that is now fixed becomes coordinate 0, with the sign of the side on which it lies.
sdp::Literal carried(sdp::Literal literal, const Cube& from, const Cube& to) {
  const int j = from.variable_of(sdp::coordinate_of(literal));
  const bool turns = to.coordinate_of(j) == 0 && to.centre(j) < from.centre(j);
  return sdp::literal_of(to.coordinate_of(j), (sdp::sign_of(literal) < 0) != turns);
}

struct PackedHead {
  double unit = 1;
  int rank = 0;
  int cuts = 0;
};

template <class Item>
void append_bytes(std::string& bytes, std::span<const Item> items) {
  bytes.append(reinterpret_cast<const char*>(items.data()), items.size_bytes());
}

template <class Item>
bool take_bytes(std::string_view& bytes, std::span<Item> items) {
  if (bytes.size() < items.size_bytes()) return false;
  std::copy_n(bytes.data(), items.size_bytes(), reinterpret_cast<char*>(items.data()));
  bytes.remove_prefix(items.size_bytes());
  return true;
}

}  // namespace

std::string pack(const MatrixStart& start) {
  const PackedHead head{start.unit, start.factor.columns(), static_cast<int>(start.cuts.size())};
  std::string bytes;
  append_bytes<PackedHead>(bytes, {&head, 1});
  append_bytes<double>(bytes, start.cube.box().lower);
  append_bytes<double>(bytes, start.cube.box().upper);
  append_bytes(bytes, start.factor.all());
  append_bytes<PricedCut>(bytes, start.cuts);
  return bytes;
}

std::optional<MatrixStart> unpack(std::string_view bytes, const QuadraticModel& model, const Box& box) {
  PackedHead head;
  Box outer = box;
  if (!take_bytes<PackedHead>(bytes, {&head, 1}) || !take_bytes<double>(bytes, outer.lower) ||
      !take_bytes<double>(bytes, outer.upper) || !is_inside(box, outer)) {
    return std::nullopt;
  }
  MatrixStart start{
      .cube = Cube(model, std::move(outer)), .cuts = std::vector<PricedCut>(head.cuts), .unit = head.unit};
  start.factor.assign_zero(start.cube.size(), head.rank);
  if (!take_bytes(bytes, start.factor.all()) || !take_bytes<PricedCut>(bytes, start.cuts)) return std::nullopt;
  return start;
}

void start_cold(sdp::Program& program, Random& random, sdp::LowRankSolver& solver) {
  sdp::Matrix<float> factor;
  factor.assign_zero(program.size(), rank_for(program.size()));
  for (int a = 0; a < program.size(); ++a) shake(factor.row(a), 1, random);
  solver.start(program, factor);
}

void start_warm(const MatrixStart& start, const Cube& cube, sdp::Program& program, MatrixCuts& cuts, Random& random,
                sdp::LowRankSolver& solver) {
  // A far smaller box has another scale, and little use for these multipliers.
  const auto ratio = static_cast<float>(std::min(2.0, start.unit / program.unit()));
  for (auto [cut, multiplier] : start.cuts) {
    for (int k = 0; k < cut.clique.size; ++k)
      cut.clique.literals[k] = carried(cut.clique.literals[k], start.cube, cube);
    cuts.add(cut, ratio * multiplier);
  }
  solver.start(program, factor_from(start, cube, random));
}

}  // namespace minlp::quadratic

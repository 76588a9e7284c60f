#include "worker/relaxation/quadratic/switched/edge_walk.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>

#include "worker/relaxation/quadratic/tolerances.hpp"

namespace minlp::quadratic {
namespace {

/// Each vertex on a line seems worse by up to so many of the least penalty, so that the walk leaves local optima.
constexpr double walk_noise = 1.5;

class EdgeWalk {
 public:
  EdgeWalk(std::span<const SwitchedRow> rows, std::span<const double> penalties, std::vector<double> u)
      : rows_(rows), penalties_(penalties), u_(std::move(u)), edges_(u_.size(), std::vector<double>(u_.size())) {
    for (std::size_t k = 0; k < u_.size(); ++k) edges_[k][k] = 1;
    for (const double penalty : penalties) unit_ = penalty > 0 ? std::min(unit_, penalty) : unit_;
  }

  const std::vector<double>& point() const { return u_; }

  /// Returns the penalty where it arrives, or infinity if the line has no other vertex.
  double step(Random& random) {
    const int k = random.below(u_.size());
    double penalty = find_crossings(edges_[k]);
    const Crossing* best = nullptr;
    double best_penalty = infinity, best_score = infinity;
    for (const Crossing& crossing : crossings_) {
      if (crossing.slope < 0) penalty -= penalties_[crossing.row];
      if (!crossing.is_here && penalty < best_score) {
        const double score = penalty + walk_noise * unit_ * random.uniform();
        if (score < best_score) std::tie(best, best_penalty, best_score) = std::tuple(&crossing, penalty, score);
      }
      if (crossing.slope > 0) penalty += penalties_[crossing.row];
    }
    if (best != nullptr) move(k, *best);
    return best_penalty;
  }

 private:
  struct Crossing {
    double distance = 0;
    double slope = 0;
    int row = 0;
    bool is_here = false;
  };

  double along(int row, const std::vector<double>& vector) const {
    return std::transform_reduce(vector.begin(), vector.end(), rows_[row].normal.begin(), 0.0);
  }

  /// Returns the penalty before the first of them.
  double find_crossings(const std::vector<double>& edge) {
    const double length = std::sqrt(std::transform_reduce(edge.begin(), edge.end(), edge.begin(), 0.0));
    crossings_.clear();
    double penalty = 0;
    for (int i = 0; i < std::ssize(rows_); ++i) {
      const double slope = along(i, edge), slack = rows_[i].limit - along(i, u_);
      const bool is_parallel = std::abs(slope) <= tolerance::least_edge_slope * length;
      if (is_parallel ? slack < -tolerance::met_row : slope < 0) penalty += penalties_[i];
      if (!is_parallel) crossings_.push_back({slack / slope, slope, i, std::abs(slack) <= tolerance::met_row});
    }
    std::ranges::sort(crossings_, {}, &Crossing::distance);
    return penalty;
  }

  /// The other edges then keep the row that was reached.
  void move(int k, const Crossing& to) {
    for (std::size_t j = 0; j < u_.size(); ++j) u_[j] += to.distance * edges_[k][j];
    for (double& entry : edges_[k]) entry /= to.slope;
    for (std::vector<double>& edge : edges_) {
      const double slope = &edge == &edges_[k] ? 0 : along(to.row, edge);
      for (std::size_t j = 0; j < edge.size(); ++j) edge[j] -= slope * edges_[k][j];
    }
  }

  std::span<const SwitchedRow> rows_;
  std::span<const double> penalties_;
  std::vector<double> u_;
  std::vector<std::vector<double>> edges_;
  std::vector<Crossing> crossings_;
  double unit_ = infinity;
};

}  // namespace

WalkedPoint walk_edges(std::span<const SwitchedRow> rows, std::span<const double> penalties, std::vector<double> u,
                       int steps, Random& random) {
  WalkedPoint best{.u = u, .work = steps * std::ssize(rows) * (2 * std::ssize(u) + 60)};
  EdgeWalk walk(rows, penalties, std::move(u));
  for (int step = 0; step < steps && !best.u.empty(); ++step) {
    if (const double penalty = walk.step(random); penalty < best.penalty) best = {walk.point(), penalty, best.work};
  }
  return best;
}

}  // namespace minlp::quadratic

// With each factor scaled to [0, 1], z = x + y - 2 x y says whether x and y differ, and around a cycle of products an
// even number of pairs do (Padberg, 1989). The inequalities are linear in each factor, so they hold inside the box too.
#include <algorithm>
#include <cmath>
#include <queue>

#include "common/model/intervals/rounding.hpp"
#include "worker/lifting/row_products.hpp"
#include "worker/lifting/tolerances.hpp"
#include "worker/relaxation/estimators/separator.hpp"

namespace minlp {
namespace {

constexpr double least_violation = 0.02;
constexpr std::size_t least_cuts = 50;
constexpr std::size_t most_cycle_cuts = 600;
constexpr std::int64_t most_work = 2'000'000;

class CycleCuts final : public Separator {
 public:
  explicit CycleCuts(const Lifting& lifting) : table_(lifting), edges_(lifting.column_count()) {
    for (int j = 0; j < lifting.column_count(); ++j) {
      if (table_.partners(j).size() >= 2) factors_.push_back(j);
    }
  }

  void separate(const LiftedPoint& point, std::vector<LpRow>& cuts) override {
    weigh_edges(point);
    work_ = 0;
    const std::size_t first = cuts.size();
    const std::size_t wanted = std::clamp(4 * factors_.size(), least_cuts, most_cycle_cuts);
    find_triangles(point, wanted, cuts);
    for (std::size_t k = 0; k < factors_.size() && cuts.size() - first < wanted / 4 && work_ < most_work; ++k) {
      next_source_ = (next_source_ + 1) % factors_.size();
      find_cycle(factors_[next_source_], point, cuts);
    }
  }

 private:
  struct Edge {
    int from, to, product;
    double z;
  };
  /// An edge that counts as 1 - z if it is odd, and as z otherwise. A cycle has an odd number of odd ones.
  struct Link {
    const Edge* edge = nullptr;
    bool is_odd = false;
  };

  static Interval range_of(int column, const LiftedPoint& point) {
    return point.domain.root().is_binary(column) ? Interval{0, 1} : point.box()[column];
  }

  void weigh_edges(const LiftedPoint& point) {
    const auto is_usable = [&](int j) {
      const Interval range = point.box()[j];
      return point.x[j] > range.lower && point.x[j] < range.upper && std::isfinite(width(range));
    };
    for (const int i : factors_) {
      edges_[i].clear();
      if (!is_usable(i)) continue;
      const Interval a = range_of(i, point);
      for (const auto& [j, product] : table_.partners(i)) {
        if (j == i || !is_usable(j)) continue;
        const Interval b = range_of(j, point);
        const double both = point.x[product] - b.lower * point.x[i] - a.lower * point.x[j] + a.lower * b.lower;
        const double z =
            (point.x[i] - a.lower) / width(a) + (point.x[j] - b.lower) / width(b) - 2 * both / (width(a) * width(b));
        edges_[i].push_back({i, j, product, std::clamp(z, 0.0, 1.0)});
      }
    }
  }

  void add_cut(std::span<const Link> cycle, const LiftedPoint& point, std::vector<LpRow>& cuts) const {
    LpRow cut{.upper = -1};
    for (const auto& [edge, is_odd] : cycle) {
      const Interval a = range_of(edge->from, point);
      const Interval b = range_of(edge->to, point);
      const double sign = is_odd ? 1 : -1;
      const double twice = 2 / (width(a) * width(b));
      cut.terms.push_back({edge->product, -sign * twice});
      cut.terms.push_back({edge->from, sign * (1 / width(a) + twice * b.lower)});
      cut.terms.push_back({edge->to, sign * (1 / width(b) + twice * a.lower)});
      cut.upper += (is_odd ? 1 : 0) + sign * (a.lower / width(a) + b.lower / width(b) + twice * a.lower * b.lower) +
                   rounding_allowance * twice * magnitude(a) * magnitude(b);
      cut.is_local = cut.is_local || a != point.domain.root()[edge->from];
      cut.is_local = cut.is_local || b != point.domain.root()[edge->to];
    }
    if (finish_cut(cut, point)) cuts.push_back(std::move(cut));
  }

  void find_triangles(const LiftedPoint& point, std::size_t wanted, std::vector<LpRow>& cuts) {
    std::vector<std::pair<double, std::array<Link, 3>>> found;
    std::vector<const Edge*> edge_to(edges_.size());
    for (const int i : factors_) {
      if (work_ > most_work) break;
      for (const Edge& edge : edges_[i]) edge_to[edge.to] = &edge;
      for (const Edge& first : edges_[i]) {
        if (first.to < i) continue;
        work_ += std::ssize(edges_[first.to]) / 4;
        for (const Edge& second : edges_[first.to]) {
          const Edge* third = edge_to[second.to];
          if (second.to < first.to || third == nullptr) continue;
          const double total = first.z + second.z + third->z;
          const double largest = std::max({first.z, second.z, third->z});
          const bool is_all_odd = total > 2;
          const double violation = is_all_odd ? total - 2 : 2 * largest - total;
          if (violation <= least_violation) continue;
          const auto link = [&](const Edge& edge) { return Link{&edge, is_all_odd || edge.z == largest}; };
          found.push_back({-violation, {link(first), link(second), link(*third)}});
        }
      }
      for (const Edge& edge : edges_[i]) edge_to[edge.to] = nullptr;
    }
    std::ranges::stable_sort(found, {}, [](const auto& entry) { return entry.first; });
    // Cuts that share a product add less than their violations promise.
    std::vector<char> uses(edges_.size());
    const std::size_t end = cuts.size() + wanted;
    for (const auto& [score, triangle] : found) {
      if (cuts.size() >= end) break;
      if (std::ranges::any_of(triangle, [&](const Link& link) { return uses[link.edge->product] >= 2; })) continue;
      for (const Link& link : triangle) ++uses[link.edge->product];
      add_cut(triangle, point, cuts);
    }
  }

  /// The shortest way back to the source with odd parity, by Dijkstra's method on two copies of the graph.
  void find_cycle(int source, const LiftedPoint& point, std::vector<LpRow>& cuts) {
    if (edges_[source].size() < 2) return;
    distances_.resize(2 * edges_.size(), infinity);
    arrivals_.resize(2 * edges_.size());
    std::priority_queue<std::pair<double, int>, std::vector<std::pair<double, int>>, std::greater<>> heap;
    std::vector<int> reached{2 * source};
    distances_[2 * source] = 0;
    const int goal = 2 * source + 1;
    for (heap.emplace(0, 2 * source); !heap.empty() && heap.top().second != goal;) {
      const auto [distance, node] = heap.top();
      heap.pop();
      if (distance > distances_[node]) continue;
      work_ += std::ssize(edges_[node / 2]);
      for (const Edge& edge : edges_[node / 2]) {
        for (const int odd : {0, 1}) {
          const int next = 2 * edge.to + (node + odd) % 2;
          const double longer = distance + lifting_tolerance::edge_toll + (odd == 1 ? 1 - edge.z : edge.z);
          if (longer >= std::min(distances_[next], 1 - least_violation)) continue;
          distances_[next] = longer;
          arrivals_[next] = {&edge, odd == 1};
          reached.push_back(next);
          heap.emplace(longer, next);
        }
      }
    }
    if (distances_[goal] < 1) {
      std::vector<Link> cycle;
      for (int node = goal; node != 2 * source;) {
        cycle.push_back(arrivals_[node]);
        node = 2 * cycle.back().edge->from + (node + (cycle.back().is_odd ? 1 : 0)) % 2;
      }
      add_cut(cycle, point, cuts);
    }
    for (const int node : reached) distances_[node] = infinity;
  }

  ProductTable table_;
  std::vector<int> factors_;
  std::vector<std::vector<Edge>> edges_;
  std::vector<double> distances_;
  std::vector<Link> arrivals_;
  std::size_t next_source_ = 0;
  std::int64_t work_ = 0;
};

}  // namespace

std::unique_ptr<Separator> make_cycle_cuts(const Lifting& lifting) { return std::make_unique<CycleCuts>(lifting); }

}  // namespace minlp

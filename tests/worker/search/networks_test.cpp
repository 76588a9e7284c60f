// Network design, against shortest paths through each choice of arcs.
#include <algorithm>

#include "common/search/known_point.hpp"
#include "tests/app/cluster/against_enumeration.hpp"
#include "tests/support/formulas.hpp"

namespace minlp::test {
namespace {

constexpr int node_count = 4;
constexpr int commodity_count = 2;

struct Link {
  int from = 0;
  int to = 0;
  double toll = 0;
  double price = 0;
};

struct Commodity {
  int from = 0;
  int to = 0;
  double amount = 0;
};

/// The links of a cheapest path through those that are open, by Bellman and Ford's method.
std::optional<std::vector<int>> cheapest_path(std::span<const Link> links, unsigned open, const Commodity& commodity) {
  std::vector distances(node_count, infinity);
  std::vector<std::vector<int>> paths(node_count);
  distances[commodity.from] = 0;
  for (int round = 0; round < node_count; ++round) {
    for (int a = 0; a < std::ssize(links); ++a) {
      const Link& link = links[a];
      if (((open >> a) & 1U) == 0 || distances[link.from] + link.toll >= distances[link.to]) continue;
      distances[link.to] = distances[link.from] + link.toll;
      paths[link.to] = paths[link.from];
      paths[link.to].push_back(a);
    }
  }
  return distances[commodity.to] < infinity ? std::optional(paths[commodity.to]) : std::nullopt;
}

/// For each link its switch, and then its flows. Any balance may be written with either sign.
Model design_model(std::span<const Link> links, std::span<const Commodity> commodities, Domain domain, Dice& dice) {
  Sketch sketch;
  Formula cost = 0;
  std::vector<Formula> outflows(node_count * commodities.size(), 0);
  for (const Link& link : links) {
    const Formula is_open = sketch.binary();
    Formula load = 0;
    for (std::size_t k = 0; k < commodities.size(); ++k) {
      const Formula flow = sketch.real(0, infinity, domain);
      outflows[k * node_count + link.from] = outflows[k * node_count + link.from] + flow;
      outflows[k * node_count + link.to] = outflows[k * node_count + link.to] - flow;
      load = load + flow;
    }
    sketch.at_most(load - 500 * is_open, 0);
    cost = cost + link.price * is_open + link.toll * load;
  }
  for (std::size_t k = 0; k < commodities.size(); ++k) {
    const auto [from, to, amount] = commodities[k];
    for (int v = 0; v < node_count; ++v) {
      const double sign = dice.one_in(2) ? 1 : -1;
      sketch.equal(sign * outflows[k * node_count + v], sign * (v == from ? amount : v == to ? -amount : 0));
    }
  }
  sketch.minimise(cost);
  return sketch.model;
}

/// The first two links are a free cycle, and the optimum sends more around it than any commodity has.
RandomModel random_design(int seed) {
  Dice dice(seed);
  const Domain domain = dice.one_in(3) ? Domain::integer : Domain::continuous;
  std::vector<Link> links{{0, 1}, {1, 0}};
  for (int v = 0; v < 2 * node_count; ++v) {
    const int to = (v + (v < node_count ? 1 : dice.between(2, node_count - 1))) % node_count;
    links.push_back({v % node_count, to, 1.0 * dice.between(0, 4), 1.0 * dice.between(5, 40)});
  }
  std::vector<Commodity> commodities;
  for (int k = 0; k < commodity_count; ++k) {
    const int from = dice.between(0, node_count - 1);
    const double amount = dice.between(1, 90) * (domain == Domain::integer ? 1 : 0.1);
    commodities.push_back({from, (from + dice.between(1, node_count - 1)) % node_count, amount});
  }
  RandomModel random{design_model(links, commodities, domain, dice)};
  for (unsigned open = 3; open < 1U << links.size(); open += 4) {
    std::vector<double> x(random.model.variables.size());
    bool is_connected = true;
    for (int k = 0; k < commodity_count; ++k) {
      const auto path = cheapest_path(links, open, commodities[k]);
      is_connected = is_connected && path;
      for (const int a : path.value_or(std::vector<int>{}))
        x[a * (commodity_count + 1) + 1 + k] = commodities[k].amount;
    }
    for (std::size_t a = 0; a < links.size(); ++a) x[a * (commodity_count + 1)] = (open >> a) & 1U;
    for (const int a : {0, 1}) x[a * (commodity_count + 1) + 1] += 100;
    double total = 0;
    for (const auto& [j, cost] : random.model.objective.linear) total += cost * x[j];
    if (!is_connected || (random.optimum && total >= *random.optimum)) continue;
    random.optimum = total;
    random.x = x;
  }
  return random;
}

int bounded_flows(const Model& model) {
  PresolveReport report;
  presolve(model, {}, {}, report);
  const auto found = std::ranges::find(report.reductions, "bounded flows", &PresolveReport::Count::what);
  return found == report.reductions.end() ? 0 : static_cast<int>(found->count);
}

TEST(AcyclicFlows, KeepTheCheapestDesign) {
  for (int seed = 0; seed < 60; ++seed) {
    SCOPED_TRACE(seed);
    const RandomModel random = random_design(seed);
    EXPECT_EQ(bounded_flows(random.model), (2 + 2 * node_count) * commodity_count);
    const Options options{.threads = 1, .known_point = std::make_shared<KnownPoint>(random.x, random.optimum.value())};
    expect_optimum(search(*Cluster::local(), random.model, options), random);
    EXPECT_EQ(options.known_point->culprit(), "");
  }
}

/// One unit goes from 0 to 1, and two links of capacity 500 join them.
Model two_links(double toll_back) {
  Dice dice(0);
  const std::vector<Link> links{{0, 1, 1, 10}, {1, 0, toll_back, 10}};
  return design_model(links, std::vector<Commodity>{{0, 1, 1}}, Domain::continuous, dice);
}

TEST(AcyclicFlows, LeaveACycleThatPays) {
  expect_optimum(search(*Cluster::local(), two_links(-2), {.threads = 1}), {.optimum = 20 + 500 - 2 * 499});
}

TEST(AcyclicFlows, LeaveACycleThatARowNeeds) {
  Model model = two_links(1);
  model.rows.push_back({.name = "least_load", .lower = 30, .body = {.linear = {{1, 1}, {2, 1}}}});
  expect_optimum(search(*Cluster::local(), model, {.threads = 1}), {.optimum = 20 + 29 + 28});
}

}  // namespace
}  // namespace minlp::test

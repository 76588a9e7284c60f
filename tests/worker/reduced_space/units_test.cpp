// Units that a binary switches, and kinks that one spells, against grids of their few degrees of freedom.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include <cmath>
#include <map>

#include "common/model/box.hpp"
#include "common/presolve/presolve.hpp"
#include "common/search/known_point.hpp"
#include "problems/mod/mod_reader.hpp"
#include "tests/truth/trial.hpp"
#include "worker/handlers/piece_propagator.hpp"
#include "worker/relaxation/estimators/switched_cuts.hpp"
#include "worker/relaxation/reduced_space/big_m_kinks.hpp"
#include "worker/relaxation/reduced_space/reduced_space.hpp"

namespace minlp::truth {
namespace {

using Values = std::map<std::string, double>;

Model read_text(const std::string& text) { return parse_mod({{"typed.mod", text}}); }

/// Variables without a value are zero.
std::vector<double> point_of(const Model& model, Values values) {
  std::vector<double> x;
  for (const Variable& variable : model.variables) x.push_back(values[variable.name]);
  return x;
}

struct Sample {
  double cost = infinity;
  Values values;
};

/// The sample is the best of a grid, so the optimum lies a little below it.
void expect_proof_near(const std::string& text, const Sample& sample, double grid_error, Options options = {}) {
  SCOPED_TRACE(text);
  options.node_limit = 50'000;
  options.known_point = std::make_shared<KnownPoint>(point_of(read_text(text), sample.values), sample.cost);
  const Outcome outcome = solve_text(text, options);
  ASSERT_EQ(to_string(outcome.search.status), "optimal");
  EXPECT_EQ(options.known_point->culprit(), "");
  EXPECT_LE(outcome.objective.value_or(NAN), sample.cost + 2e-4 * std::abs(sample.cost) + 1e-5);
  EXPECT_GE(outcome.objective.value_or(NAN), sample.cost - grid_error);
}

/// A stirred tank or a tube converts a feed, at a rate k and for a time t. What is left of it, a, costs, and so does
/// the unit, c.
class Reactors {
 public:
  explicit Reactors(Dice& dice)
      : least_time_(dice.one_of({0.0, 0.3})),
        price_(dice.uniform(5, 40)),
        rate_cost_(dice.uniform(0.2, 3)),
        fixed_{dice.uniform(0, 3), dice.uniform(0, 3)},
        scale_{dice.uniform(1, 5), dice.uniform(2, 9)} {}

  std::string big_m() const {
    std::string text = shared();
    for (const int u : {0, 1}) {
      for (int k = 0; const std::string& body : equations(u, "a", "k", "t", "c")) {
        text +=
            fmt::format("s.t. u{0}{1}: {2} <= 77.7*(1 - y{0}); s.t. l{0}{1}: {2} >= -61.3*(1 - y{0});", u, k++, body);
      }
    }
    return text;
  }

  /// As Pyomo writes it.
  std::string hull() const {
    std::string text = shared();
    for (const auto& [name, range] : ranges()) {
      for (const int u : {0, 1}) {
        text +=
            fmt::format("var {0}{1} >= 0 <= {3}; s.t. l{0}{1}: {0}{1} >= {2}*y{1}; s.t. u{0}{1}: {0}{1} <= {3}*y{1};",
                        name, u, range.lower, range.upper);
      }
      text += fmt::format("s.t. sum{0}: {0} = {0}0 + {0}1;", name);
    }
    for (const int u : {0, 1}) {
      const std::string share = fmt::format("(0.9999*y{} + 0.0001)", u);
      const auto scaled = [&](char name) { return fmt::format("({}{}/{})", name, u, share); };
      const std::array at_zero{-1.0, -fixed_[u]};
      for (int k = 0; const std::string& body : equations(u, scaled('a'), scaled('k'), scaled('t'), scaled('c'))) {
        text += fmt::format("s.t. e{0}{1}: {2}*({3}) - 0.0001*({4})*(1 - y{0}) = 0;", u, k, share, body, at_zero[k]);
        ++k;
      }
    }
    return text;
  }

  Sample at(int u, double k, double t) const {
    const double a = u == 0 ? 1 / (1 + k * t) : std::exp(-k * t);
    const double c = fixed_[u] + scale_[u] * std::pow(t, 0.6);
    Sample sample{price_ * a + c + rate_cost_ * k * k, {{"a", a}, {"k", k}, {"t", t}, {"c", c}}};
    for (const auto& [name, value] : Values(sample.values)) sample.values[name + std::to_string(u)] = value;
    sample.values["y" + std::to_string(u)] = 1;
    return sample;
  }

  Sample best() const {
    Sample best;
    for (int i = 0; i <= 40; ++i) {
      for (int j = 0; j <= 40; ++j) {
        for (const int u : {0, 1}) {
          Sample sample = at(u, std::lerp(0.5, 3.0, i / 40.0), std::lerp(least_time_, 2.0, j / 40.0));
          if (sample.cost < best.cost) best = std::move(sample);
        }
      }
    }
    return best;
  }

  double least_time() const { return least_time_; }

 private:
  std::map<char, Interval> ranges() const {
    return {{'a', {0, 1}}, {'k', {0.5, 3}}, {'t', {least_time_, 2}}, {'c', {0, 30}}};
  }

  std::string shared() const {
    std::string text = "var y0 binary; var y1 binary; s.t. one: y0 + y1 = 1;";
    for (const auto& [name, range] : ranges())
      text += fmt::format("var {} >= {} <= {};", name, range.lower, range.upper);
    return text + fmt::format("minimize cost: {}*a + c + {}*k^2;", price_, rate_cost_);
  }

  std::array<std::string, 2> equations(int u, const std::string& a, const std::string& k, const std::string& t,
                                       const std::string& c) const {
    return {u == 0 ? fmt::format("{0} + {1}*{2}*{0} - 1", a, k, t) : fmt::format("{} - exp(-{}*{})", a, k, t),
            fmt::format("{} - {} - {}*{}^0.6", c, fixed_[u], scale_[u], t)};
  }

  double least_time_, price_, rate_cost_;
  std::array<double, 2> fixed_, scale_;
};

TEST(Superstructure, HasOneOptimumByBigMAndByHull) {
  Dice dice(1);
  for (int round = 0; round < 10 && !HasFailure(); ++round) {
    const Reactors reactors(dice);
    const Sample best = reactors.best();
    expect_proof_near(reactors.big_m(), best, 0.05);
    expect_proof_near(reactors.hull(), best, 0.05);
  }
}

TEST(Superstructure, LosesItsPerspectivesUnlessTheyAreConvex) {
  const auto has_nonlinear_binary = [](const std::string& text) {
    PresolveReport report;
    const Model model = presolve(read_text(text), {}, {}, report).model;
    return std::ranges::any_of(model.rows, [&](const Row& row) {
      return !row.body.is_linear() && std::ranges::any_of(variables_of(model.graph, row.body.nonlinear),
                                                          [&](int j) { return model.variables[j].is_discrete(); });
    });
  };
  Dice dice(2);
  EXPECT_FALSE(has_nonlinear_binary(Reactors(dice).hull()));
  EXPECT_TRUE(has_nonlinear_binary(
      "var y binary; var v >= 0; var w >= 0; minimize f: y - v - 2*w; s.t. a: v <= 3*y; s.t. b: w <= 3*y;"
      "s.t. c: (0.9999*y + 0.0001)*((v/(0.9999*y + 0.0001))^2 + (w/(0.9999*y + 0.0001))^2) <= 4*y;"));
}

TEST(Superstructure, KeepsTheProductWithABinaryThatMakesARowACone) {
  PresolveReport report;
  presolve(read_text("var y binary; var u >= 0; var q >= 0 <= 9; minimize f: y + q - 9*u;"
                     "s.t. a: u <= y; s.t. c: u*y + u*q <= q*y;"),
           {}, {}, report);
  EXPECT_EQ(std::ranges::count(report.reductions, "units without a perspective", &PresolveReport::Count::what), 0);
}

bool lies_in(std::span<const BoundChange> changes, std::span<const double> x) {
  return std::ranges::all_of(changes, [&](const BoundChange& change) {
    return change.lower <= x[change.variable] && x[change.variable] <= change.upper;
  });
}

/// Follows the point down the relaxator's tree, under a cutoff just above it. Returns the last bound.
double expect_to_keep(Relaxator& relaxator, const Model& model, const Sample& sample) {
  const std::vector<double> x = point_of(model, sample.values);
  Box box(model);
  double bound = -infinity;
  for (int depth = 0; depth < 30; ++depth) {
    const BoxBound result = relaxator.bound({box.lower, box.upper, sample.cost + 1e-9});
    EXPECT_LE(bound = result.bound, sample.cost + 1e-11);
    EXPECT_TRUE(lies_in(result.changes, x));
    const auto child = std::ranges::find_if(result.children, [&](const auto& each) { return lies_in(each, x); });
    EXPECT_EQ(child == result.children.end(), result.children.empty());
    if (child == result.children.end()) break;
    for (const auto& [j, lower, upper] : *child) box.set(j, intersection(box[j], {lower, upper}));
  }
  return bound;
}

TEST(Configurations, CloseInOnEachPointOfASuperstructure) {
  Dice dice(3);
  for (int round = 0; round < 10 && !HasFailure(); ++round) {
    const Reactors reactors(dice);
    const Model model = read_text(reactors.big_m());
    const std::unique_ptr<Relaxator> relaxator = make_reduced_space(model, {});
    ASSERT_TRUE(relaxator && relaxator->name() == "engine/configurations");
    for (int k = 0; k < 20; ++k) {
      const Sample sample = reactors.at(k % 2, dice.uniform(0.5, 3), dice.uniform(reactors.least_time(), 2));
      EXPECT_GT(expect_to_keep(*relaxator, model, sample), sample.cost - 0.05);
    }
  }
}

/// A sum of kinks in two inputs, each a ReLU, an `abs` or a `min` by big-M rows.
class Kinks {
 public:
  explicit Kinks(Dice& dice) {
    for (int k = 0; k < 9; ++k) {
      units_.push_back({dice.uniform(-1, 1), dice.uniform(-1, 1), dice.uniform(-1, 1), dice.uniform(-1, 1)});
    }
  }

  std::string text(double big_m) const {
    std::string text = "var p >= -2 <= 2; var q >= -2 <= 2;";
    std::string cost = "0";
    for (std::size_t k = 0; k < units_.size(); ++k) {
      const auto [a, b, c, weight] = units_[k];
      const std::string z = fmt::format("({}*p + {}*q + {})", a, b, c);
      text += fmt::format(
          "var h{0} >= {6} <= 9; var z{0} binary; s.t. a{0}: {4}*(h{0} - {1}) >= 0; s.t. b{0}: {4}*(h{0} - {2}) >= 0;"
          "s.t. c{0}: {4}*(h{0} - {1}) <= {3}*(1 - z{0}); s.t. d{0}: {4}*(h{0} - {2}) <= {5}*z{0};",
          k, z, std::array<std::string, 3>{"0", "(-" + z + ")", "p"}[k % 3], big_m, k % 3 == 2 ? -1 : 1, 1.3 * big_m,
          k % 3 == 0 ? 0 : -9);
      cost += fmt::format(" + {}*h{}", weight, k);
    }
    return text + "minimize f: " + cost + ";";
  }

  /// Its cost is infinite where the big-M rows allow no point.
  Sample at(double p, double q, double big_m) const {
    Sample sample{0, {{"p", p}, {"q", q}}};
    for (std::size_t k = 0; k < units_.size(); ++k) {
      const auto [a, b, c, weight] = units_[k];
      const double z = a * p + b * q + c;
      const double other = std::array{0.0, -z, p}[k % 3];
      const double h = k % 3 == 2 ? std::min(z, other) : std::max(z, other);
      sample.values[fmt::format("h{}", k)] = h;
      sample.values[fmt::format("z{}", k)] = h == z ? 1 : 0;
      sample.cost += std::abs(h - z) > big_m || std::abs(h - other) > 1.3 * big_m ? infinity : weight * h;
    }
    return sample;
  }

  Sample best(double big_m) const {
    Sample best;
    for (int i = -20; i <= 20; ++i) {
      for (int j = -20; j <= 20; ++j) {
        Sample sample = at(i / 10.0, j / 10.0, big_m);
        if (sample.cost < best.cost) best = std::move(sample);
      }
    }
    return best;
  }

 private:
  std::vector<std::array<double, 4>> units_;
};

TEST(BigMKinks, AreBoundedInTheSpaceOfTheirInputs) {
  Dice dice(4);
  for (int round = 0; round < 10 && !HasFailure(); ++round) {
    const Kinks kinks(dice);
    const Model model = read_text(kinks.text(10.7));
    ASSERT_EQ(reduced_space::find_big_m_kinks(model).size(), 9U);
    const std::unique_ptr<Relaxator> relaxator = make_reduced_space_of_kinks(model, {});
    ASSERT_TRUE(relaxator);
    for (int k = 0; k < 20; ++k) {
      const Sample sample = kinks.at(dice.uniform(-2, 2), dice.uniform(-2, 2), 10.7);
      EXPECT_GT(expect_to_keep(*relaxator, model, sample), sample.cost - 0.05);
    }
  }
}

TEST(BigMKinks, KeepTheOptimumAlsoWhereAnMBinds) {
  Dice dice(5);
  for (int round = 0; round < 12 && !HasFailure(); ++round) {
    const Kinks kinks(dice);
    const double big_m = round % 2 == 0 ? 10.7 : 3.1;
    expect_proof_near(kinks.text(big_m), kinks.best(big_m), 0.6);
  }
}

TEST(BigMKinks, NeedBothFloorsAndABinaryWithNoOtherUse) {
  const auto count = [](const std::string& rest) {
    const std::string rows =
        "var x >= -2 <= 2; var h >= 0; var z binary; s.t. c: h <= x + 2*(1 - z); s.t. d: h <= 2*z;";
    return reduced_space::find_big_m_kinks(read_text(rows + rest)).size();
  };
  EXPECT_EQ(count("s.t. a: h >= x; minimize f: -h;"), 1U);
  EXPECT_EQ(count("minimize f: -h;"), 0U);
  EXPECT_EQ(count("s.t. a: h >= x - 0.001; minimize f: -h;"), 0U);
  EXPECT_EQ(count("s.t. a: h >= x; minimize f: z - h;"), 0U);
}

/// The fuel f of a load p has a part-load efficiency. The unit is on while y has the value `on`.
std::string engine_text(int on, const std::string& objective) {
  return fmt::format(
      "var y binary; var p >= 0 <= 3; var f >= 0 <= 12; var g >= -1 <= 2; s.t. least: p >= 1.2*{0};"
      "s.t. most: p <= 3*{0}; s.t. fuel: p = (0.239 + 0.05*p)*f; minimize cost: {1};",
      on == 1 ? "y" : "(1 - y)", objective);
}

TEST(SwitchedCuts, CutOffNoPointOfAUnitThatIsOnOrOff) {
  Dice dice(6);
  for (const int on : {0, 1}) {
    const Model model = read_text(engine_text(on, "sin(3*p + 1) + p*g + sqrt(p) + (p - 1)^2*exp(p*g) + p/(g + 2)"));
    const Lifting lifting = lift(model, {}).value_or(Lifting{});
    const NodeDomain domain(lifting.linear);
    Implications implications(lifting.column_count());
    implications.probe(model, domain.root(), {});
    const std::vector<EnforcedSides> enforced(lifting.column_count(), {true, true});
    const std::vector<SwitchedPiece> switched = find_switched_pieces(lifting, enforced, implications, domain.root());
    const auto sample = [&] {
      const double p = dice.one_of({0.0, 1.2, 3.0, dice.uniform(1.2, 3)});
      const double g = dice.one_of({-1.0, 2.0, dice.uniform(-1, 2)});
      return lifting.lifted_point(
          point_of(model, {{"y", p > 0 ? on : 1 - on}, {"p", p}, {"f", p / (0.239 + 0.05 * p)}, {"g", g}}));
    };
    std::vector<LpRow> cuts;
    for (int round = 0; round < 200; ++round) {
      std::vector<double> x = sample();
      const std::vector<double> other = sample();
      for (int j = 0; j < std::ssize(x); ++j) x[j] = std::lerp(x[j], other[j], dice.uniform(0, 1));
      SwitchedCuts(switched, enforced).separate({x, domain, 1e-6}, cuts);
    }
    EXPECT_GT(cuts.size(), 200U);
    for (int round = 0; round < 200 && !HasFailure(); ++round) {
      const std::vector<double> x = sample();
      for (const LpRow& cut : cuts) EXPECT_LE(activity(cut.terms, x.data()), cut.upper + 1e-9);
    }
  }
}

TEST(PartLoad, BecomesOneCurveAndKeepsItsOptimum) {
  for (const double price : {1.0, 2.6, 3.2}) {
    const std::string text = engine_text(1, fmt::format("f - {}*p + (p - 1.5)^2", price));
    const Lifting lifting = lift(read_text(text), {}).value_or(Lifting{});
    EXPECT_EQ(std::ranges::count(lifting.pieces, PieceKind::product, &Piece::kind), 0);
    Sample best{2.25};
    for (int step = 0; step <= 180; ++step) {
      const double p = 1.2 + step / 100.0;
      const double f = p / (0.239 + 0.05 * p);
      const double cost = f - price * p + (p - 1.5) * (p - 1.5);
      if (cost < best.cost) best = {cost, {{"y", 1}, {"p", std::min(p, 3.0)}, {"f", f}}};
    }
    expect_proof_near(text, best, 1e-3);
  }
}

TEST(ConvexSides, EndAtAProductBelowAConvexCurve) {
  const auto sides_of = [](const std::string& objective) {
    const Model model = read_text("var x >= 1 <= 2; var y >= 1 <= 2; minimize f: " + objective + ";");
    const Lifting lifting = lift(model, {}).value_or(Lifting{});
    const EnforcedSides sides = convex_sides_of(lifting, Box(lifting.linear)).back();
    return std::pair(sides.under, sides.over);
  };
  EXPECT_EQ(sides_of("exp(x^2 + y^2)"), std::pair(true, false));
  EXPECT_EQ(sides_of("log(9 - x^2 - y^2)"), std::pair(false, true));
  EXPECT_EQ(sides_of("sqrt(x*y)"), std::pair(false, false));
}

TEST(Chain, ThatIsConvexButForItsEquationsClosesAtTheRoot) {
  // x' = u from x = 1, at the cost x² + u². The discrete Riccati equation gives the optimum.
  double riccati = 0;
  for (int step = 0; step < 60; ++step) riccati = 0.02 + riccati / (1 + 0.02 * riccati);
  const Outcome outcome = solve_text(
      "var x{0..60}; var u{1..60}; var c{0..60}; minimize f: c[60]; s.t. a: x[0] = 1; s.t. b: c[0] = 0;"
      "s.t. move{t in 1..60}: x[t] = x[t - 1] + 0.02*u[t];"
      "s.t. pay{t in 1..60}: c[t] = c[t - 1] + 0.02*(x[t - 1]^2 + u[t]^2);",
      {.node_limit = 5});
  EXPECT_EQ(to_string(outcome.search.status), "optimal");
  EXPECT_NEAR(outcome.objective.value_or(NAN), riccati, 1e-4);
}

TEST(LiftedCuts, AreNotMadeOfWhatCancellingTermsLeave) {
  const Model model = read_text("var y binary; minimize f: y;");
  const NodeDomain domain(model);
  const std::vector<double> x{1};
  const auto is_cut = [&](double other) {
    LpRow cut{.terms = {{0, 0.666666666666667}, {0, other}}, .upper = 0};
    return finish_cut(cut, {x, domain, 0});
  };
  EXPECT_FALSE(is_cut(-0.6666666666665));
  EXPECT_TRUE(is_cut(-0.6));
}

TEST(PiecePropagator, ForgivesAResultThatRoundingHasMoved) {
  const auto is_feasible = [](double weight, double least_result) {
    const std::string text = fmt::format("var v >= 0 <= 6; var c; minimize f: c; s.t. a: c = {}*v^0.6;", weight);
    const Lifting lifting = lift(read_text(text), {}).value_or(Lifting{});
    NodeDomain domain(lifting.linear);
    return domain.narrow({0, 0, 0}) && domain.narrow({2, least_result, infinity}) &&
           PiecePropagator(lifting, domain).run_all();
  };
  EXPECT_TRUE(is_feasible(5, 7e-17));
  EXPECT_FALSE(is_feasible(5, 1e-5));
  EXPECT_FALSE(is_feasible(2e9, 1e-12));
}

}  // namespace
}  // namespace minlp::truth

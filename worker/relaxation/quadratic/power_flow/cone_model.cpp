#include "worker/relaxation/quadratic/power_flow/cone_model.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <tuple>

#include "common/model/proof_tolerances.hpp"
#include "worker/relaxation/quadratic/power_flow/voltages.hpp"
#include "worker/relaxation/quadratic/quadratic_model.hpp"
#include "worker/relaxation/quadratic/tolerances.hpp"

namespace minlp::quadratic {
namespace {

using proof_tolerance::function_rounding;

/// A bus with more neighbours than this, when its turn comes, is in no clique of its own.
constexpr std::size_t largest_bus_clique = 8;

class ConeReader {
 public:
  struct Linearised {
    std::map<int, double> coefficients;
    double constant = 0;
    double error = 0;
  };

  ConeReader(const Model& model, PhasorRows rows, ConeModel& cones)
      : cones_(cones), angles_(find_angles(rows)), voltages_(model, rows) {}

  std::optional<Linearised> read(std::span<const PhasorTerm> terms) {
    const auto blocks = voltages_.blocks_of(terms);
    if (terms.empty() || !std::ranges::all_of(terms, [&](const PhasorTerm& term) { return has_column(term.phasor); }) ||
        !std::ranges::all_of(blocks, [&](const auto& block) { return is_hermitian(block.first, block.second); })) {
      return std::nullopt;
    }
    Linearised result;
    double products = 0, constants = 0;
    for (const auto& [coefficient, phasor] : terms) {
      if (phasor.second == unit_variable) {
        result.constant += coefficient;
        constants += std::abs(coefficient);
      } else if (phasor.first == unit_variable) {
        result.coefficients[phasor.second] += coefficient;
      } else {
        products += std::abs(coefficient) * reach(phasor.first) * reach(phasor.second);
        if (!voltages_.has_both(phasor)) add_polar(coefficient, phasor, result);
      }
    }
    for (const auto& [ends, block] : blocks) add_rectangular(ends, block, result);
    if (products > 0) result.error += proof_tolerance::summation_error * (products + constants);
    return result;
  }

  /// The cliques of a chordal extension, by eliminating the bus with the fewest neighbours (Jabr, 2012).
  void close_cycles() {
    std::vector<std::set<int>> neighbours(cones_.buses.size());
    for (const auto& [ends, line] : cones_.lines) {
      neighbours[ends.first].insert(ends.second);
      neighbours[ends.second].insert(ends.first);
    }
    std::set<std::pair<std::size_t, int>> queue;
    for (int bus = 0; bus < std::ssize(neighbours); ++bus) queue.emplace(neighbours[bus].size(), bus);
    while (!queue.empty() && queue.begin()->first < largest_bus_clique) {
      const int bus = queue.extract(queue.begin()).value().second;
      for (const int a : neighbours[bus]) {
        queue.erase({neighbours[a].size(), a});
        neighbours[a].insert(neighbours[bus].begin(), neighbours[bus].end());
        neighbours[a].erase(a);
        neighbours[a].erase(bus);
        queue.emplace(neighbours[a].size(), a);
      }
      neighbours[bus].insert(bus);
      add_clique({neighbours[bus].begin(), neighbours[bus].end()});
    }
  }

 private:
  using Block = RectangularVoltages::Block;

  double reach(int j) const { return j == unit_variable ? 0 : std::max(-cones_.box.lower[j], cones_.box.upper[j]); }

  bool has_column(const Phasor& phasor) const {
    if (phasor.first == unit_variable) return phasor.wave == Wave::none;
    return std::isfinite(reach(phasor.first) * reach(phasor.second)) &&
           (voltages_.has_both(phasor) || (phasor.wave != Wave::none) == (phasor.first != phasor.second));
  }

  /// The coefficients of e e' + f f' and of f e' - e f', and how far the others are from those.
  std::tuple<double, double, double> split_block(std::pair<int, int> ends, const Block& block) const {
    const bool is_from_real = voltages_.parts_of(ends.first)[1] == unit_variable;
    const bool is_to_real = voltages_.parts_of(ends.second)[1] == unit_variable;
    const double rest =
        is_from_real || is_to_real ? 0 : std::abs(block[0][0] - block[1][1]) + std::abs(block[1][0] + block[0][1]);
    return {block[0][0], is_from_real ? -block[0][1] : block[1][0], rest};
  }

  bool is_hermitian(std::pair<int, int> ends, const Block& block) const {
    const auto [real, imaginary, rest] = split_block(ends, block);
    const auto is_bounded = [&](int voltage) { return std::isfinite(range_of_voltage(voltage).upper); };
    return rest <= tolerance::block_asymmetry * (std::abs(real) + std::abs(imaginary)) && is_bounded(ends.first) &&
           is_bounded(ends.second);
  }

  int add_column(Interval range) {
    cones_.box.push_back(range);
    return cones_.box.size() - 1;
  }

  int square_of(int variable) {
    const auto [place, is_new] = squares_.try_emplace(variable, cones_.box.size());
    if (is_new) cones_.squares.push_back({variable, add_column(range_of_square(cones_.box[variable]))});
    return place->second;
  }

  int polar_bus(int voltage, int angle) {
    const auto [place, is_new] = polar_buses_.try_emplace({voltage, angle}, cones_.buses.size());
    if (is_new) cones_.buses.push_back(square_of(voltage));
    return place->second;
  }

  Interval range_of_voltage(int voltage) const {
    const auto [e, f] = voltages_.parts_of(voltage);
    return {0, (reach(e) * reach(e) + reach(f) * reach(f)) * (1 + function_rounding)};
  }

  int rectangular_bus(int voltage) {
    const auto [place, is_new] = rectangular_buses_.try_emplace(voltage, cones_.buses.size());
    const auto [e, f] = voltages_.parts_of(voltage);
    if (is_new) cones_.buses.push_back(f == unit_variable ? square_of(e) : add_column(range_of_voltage(voltage)));
    return place->second;
  }

  double radius_of(int from, int to) const {
    const double squares = cones_.box.upper[cones_.buses[from]] * cones_.box.upper[cones_.buses[to]];
    return std::sqrt(squares) * (1 + function_rounding);
  }

  ConeModel::Line line_between(int from, int to) {
    const auto [place, is_new] = cones_.lines.try_emplace(std::minmax(from, to));
    const double radius = radius_of(from, to);
    if (is_new) place->second = {add_column({-radius, radius}), add_column({-radius, radius})};
    return place->second;
  }

  void add_entry(int from, int to, double real, double imaginary, Linearised& sum) {
    const ConeModel::Line line = line_between(from, to);
    sum.coefficients[line.real] += real;
    sum.coefficients[line.imaginary] += from < to ? imaginary : -imaginary;
  }

  /// Either way to give the two angles to the two voltages is right, and only the true one closes cycles.
  void add_polar(double coefficient, const Phasor& phasor, Linearised& sum) {
    if (phasor.wave == Wave::none) {
      sum.coefficients[square_of(phasor.first)] += coefficient;
      return;
    }
    const auto has = [&](int voltage, int angle) { return angles_.contains(voltage) && angles_[voltage] == angle; };
    const bool is_crossed = has(phasor.first, phasor.reference) || has(phasor.second, phasor.angle);
    const int from = polar_bus(is_crossed ? phasor.second : phasor.first, phasor.angle);
    const int to = polar_bus(is_crossed ? phasor.first : phasor.second, phasor.reference);
    add_entry(from, to, phasor.wave == Wave::cosine ? coefficient : 0, phasor.wave == Wave::sine ? coefficient : 0,
              sum);
  }

  void add_rectangular(std::pair<int, int> ends, const Block& block, Linearised& sum) {
    const auto [real, imaginary, rest] = split_block(ends, block);
    const int from = rectangular_bus(ends.first), to = rectangular_bus(ends.second);
    sum.error += 2 * rest * radius_of(from, to);
    if (from == to) {
      sum.coefficients[cones_.buses[from]] += real;
    } else {
      add_entry(from, to, real, imaginary, sum);
    }
  }

  void add_clique(std::vector<int> buses) {
    const auto holds_it = [&](const std::vector<int>& other) { return std::ranges::includes(other, buses); };
    if (buses.size() < 3 || std::ranges::any_of(cones_.cliques, holds_it)) return;
    for (std::size_t a = 0; a < buses.size(); ++a) {
      for (std::size_t b = 0; b < a; ++b) line_between(buses[b], buses[a]);
    }
    cones_.cliques.push_back(std::move(buses));
  }

  ConeModel& cones_;
  std::map<int, int> angles_;
  RectangularVoltages voltages_;
  std::map<int, int> squares_, rectangular_buses_;
  std::map<std::pair<int, int>, int> polar_buses_;
};

/// The polar form has a cosine, and the rectangular one a row of two squares.
bool may_have_buses(const Model& model) {
  for (ExprId id = 0; id < model.graph.size(); ++id) {
    if (model.graph.node(id).op == Op::cos) return true;
  }
  const auto is_square = [&](const WeightedTerm& term) {
    const auto factors = factors_of(model.graph, term.expression);
    return factors && factors->first == factors->second;
  };
  return std::ranges::any_of(model.rows, [&](const Row& row) {
    if (row.body.is_linear() || !row.body.linear.empty()) return false;
    const std::vector<WeightedTerm> terms = terms_of(model.graph, row.body.nonlinear).terms;
    return terms.size() == 2 && std::ranges::all_of(terms, is_square) &&
           (terms[0].weight > 0 ? row.lower > -infinity : row.upper < infinity);
  });
}

}  // namespace

Interval range_of_square(Interval x) {
  const double nearest = std::clamp(0.0, x.lower, x.upper), farthest = std::max(-x.lower, x.upper);
  return {nearest * nearest * (1 - function_rounding), farthest * farthest * (1 + function_rounding)};
}

std::optional<ConeModel> read_cone_model(const Model& model) {
  auto box = may_have_buses(model) ? implied_box(model) : std::nullopt;
  if (!box) return std::nullopt;
  std::vector<std::vector<PhasorTerm>> functions;
  for (int k = 0; k <= model.row_count(); ++k) {
    functions.push_back(expand_phasors(model, model.function(k)).value_or(std::vector<PhasorTerm>{}));
  }
  ConeModel cones{.box = std::move(*box)};
  ConeReader reader(model, functions, cones);
  const auto objective = reader.read(functions.back());
  if (!objective) return std::nullopt;
  for (int i = 0; i < model.row_count(); ++i) {
    const auto body = reader.read(functions[i]);
    if (!body) continue;
    LpRow row{.lower = model.rows[i].lower - body->constant - body->error,
              .upper = model.rows[i].upper - body->constant + body->error};
    for (const auto& [column, coefficient] : body->coefficients) {
      if (coefficient != 0) row.terms.push_back({column, coefficient});
    }
    if (!row.terms.empty()) cones.rows.push_back(std::move(row));
  }
  if (cones.lines.empty()) return std::nullopt;
  reader.close_cycles();
  cones.cost.resize(cones.box.size());
  for (const auto& [column, coefficient] : objective->coefficients) cones.cost[column] = coefficient;
  cones.constant = objective->constant - objective->error;
  return cones;
}

}  // namespace minlp::quadratic

#include "worker/relaxation/quadratic/diagonal/split_model.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "common/model/algebra/diagonal_shift.hpp"
#include "common/model/proof_tolerances.hpp"
#include "worker/sdp/cholesky.hpp"

namespace minlp::quadratic {
namespace {

/// What the rows in one variable and one binary say of the variable, at each value of the binary.
struct Link {
  std::array<Interval, 2> ranges;
  std::vector<std::size_t> sides;
};

void narrow(Interval& range, double a, double constant, bool is_equation) {
  const double end = -constant / a, rounding = proof_tolerance::function_rounding * std::abs(end);
  if (a > 0 || is_equation) range.lower = std::max(range.lower, end - rounding);
  if (a < 0 || is_equation) range.upper = std::min(range.upper, end + rounding);
}

std::map<std::pair<int, int>, Link> find_links(const QuadraticModel& model, std::span<const char> has_product) {
  const auto is_switch = [&](int j) {
    return model.variables[j].domain == Domain::integer && model.box[j] == Interval{0, 1} && has_product[j] == 0;
  };
  std::map<std::pair<int, int>, Link> links;
  for (std::size_t k = 0; k < model.sides.size(); ++k) {
    const Quadratic& body = model.sides[k].body;
    if (body.size() != 3) continue;
    const auto [x, y] = is_switch(body[1].second) ? std::pair(body[2], body[1]) : std::pair(body[1], body[2]);
    if (!is_switch(y.second) || has_product[x.second] == 0) continue;
    const Interval range = model.box[x.second];
    Link& link = links.try_emplace({x.second, y.second}, Link{{range, range}}).first->second;
    link.sides.push_back(k);
    narrow(link.ranges[0], x.coefficient, body[0].coefficient, model.sides[k].is_equation);
    narrow(link.ranges[1], x.coefficient, body[0].coefficient + y.coefficient, model.sides[k].is_equation);
  }
  return links;
}

class Splitter {
 public:
  explicit Splitter(const QuadraticModel& model)
      : model_(model), has_product_(model.size()), item_of_(model.size(), -1), is_absorbed_(model.sides.size()) {
    for (const QuadraticTerm& term : model.objective) {
      if (is_product(term)) has_product_[term.first] = has_product_[term.second] = 1;
    }
  }

  std::optional<SplitModel> split(int least_switches, int most_rows, const StopRule& stop) {
    pair_variables();
    if (result_.size() < least_switches || std::ranges::count(is_absorbed_, 0) > most_rows) return std::nullopt;
    for (int j = 0; j < model_.size(); ++j) {
      if (item_of_[j] < 0) add_item({.variable = j, .range = model_.box[j]});
    }
    read_rows();
    if (!read_objective(stop)) return std::nullopt;
    result_.variables = model_.variables;
    return std::move(result_);
  }

 private:
  void add_item(Item item) {
    item_of_[item.variable] = result_.size();
    if (item.switch_variable != Item::no_switch) item_of_[item.switch_variable] = result_.size();
    result_.items.push_back(std::move(item));
  }

  void pair_variables() {
    for (const auto& [pair, link] : find_links(model_, has_product_)) {
      const auto [x, y] = pair;
      if (link.ranges[0] != Interval{0, 0} || item_of_[x] >= 0 || item_of_[y] >= 0) continue;
      add_item({.variable = x, .switch_variable = y, .range = link.ranges[1]});
      for (const std::size_t k : link.sides) is_absorbed_[k] = 1;
    }
  }

  void read_rows() {
    for (std::size_t k = 0; k < model_.sides.size(); ++k) {
      if (is_absorbed_[k] != 0) continue;
      const Side& side = model_.sides[k];
      result_.rows.push_back({side.body.front().coefficient, side.is_equation});
      for (Item& item : result_.items) {
        item.x_column.push_back(0);
        item.y_column.push_back(0);
      }
      for (const auto& [unit, j, a] : std::span(side.body).subspan(1)) {
        Item& item = result_.items[item_of_[j]];
        (j == item.variable ? item.x_column : item.y_column).back() = a;
      }
    }
  }

  bool read_objective(const StopRule& stop) {
    result_.constant = model_.objective.front().coefficient;
    result_.coupling.assign_zero(result_.size(), result_.size());
    for (const auto& [i, j, q] : std::span(model_.objective).subspan(1)) {
      Item& item = result_.items[item_of_[j]];
      if (i == unit_variable) {
        (j == item.variable ? item.slope : item.charge) = q;
      } else {
        result_.coupling[item_of_[i]][item_of_[j]] += q / 2;
        result_.coupling[item_of_[j]][item_of_[i]] += q / 2;
      }
    }
    std::vector<int> coupled;
    for (int i = 0; i < result_.size(); ++i) {
      if (has_product_[result_.items[i].variable] != 0) coupled.push_back(i);
    }
    return take_diagonal(coupled, stop) && is_semidefinite(coupled);
  }

  /// In units that give the form a diagonal of ones, since the largest sum would else depend on the model's.
  bool take_diagonal(std::span<const int> coupled, const StopRule& stop) {
    sdp::Matrix<double>& matrix = result_.coupling;
    const auto unit = [&](int a) { return std::sqrt(std::abs(matrix[coupled[a]][coupled[a]])); };
    std::vector<QuadraticTerm> form;
    std::vector<char> movable;
    for (int a = 0; a < std::ssize(coupled); ++a) {
      if (unit(a) == 0) return false;
      const Item& item = result_.items[coupled[a]];
      movable.push_back(item.switch_variable != Item::no_switch || model_.variables[item.variable].is_discrete() ? 1
                                                                                                                 : 0);
      for (int b = 0; b <= a; ++b) {
        const double entry = matrix[coupled[a]][coupled[b]] / unit(a) / unit(b);
        if (entry != 0) form.push_back({b, a, a == b ? entry : 2 * entry});
      }
    }
    const auto diagonal = largest_diagonal(form, movable, [&] { return stop.reached(); });
    if (!diagonal) return false;
    for (int a = 0; a < std::ssize(coupled); ++a) {
      result_.items[coupled[a]].square = (*diagonal)[a] * unit(a) * unit(a);
      matrix[coupled[a]][coupled[a]] -= result_.items[coupled[a]].square;
      result_.split_share += (*diagonal)[a] / static_cast<double>(std::ranges::count(movable, 1));
    }
    return true;
  }

  bool is_semidefinite(std::span<const int> coupled) const {
    const int size = static_cast<int>(coupled.size());
    sdp::Matrix<double> part;
    part.assign_zero(size, size);
    for (int a = 0; a < size; ++a) {
      for (int b = a; b < size; ++b) part[a][b] = result_.coupling[coupled[a]][coupled[b]];
    }
    return sdp::factorise(part, size);
  }

  const QuadraticModel& model_;
  std::vector<char> has_product_;
  std::vector<int> item_of_;
  std::vector<char> is_absorbed_;  ///< By side: whether an item's range and switch say all that it does.
  SplitModel result_;
};

}  // namespace

std::optional<SplitModel> split_diagonal(const QuadraticModel& model, int least_switches, int most_rows,
                                         const StopRule& stop) {
  if (!is_bounded(model.box) || !std::ranges::all_of(model.sides, &Side::is_linear)) return std::nullopt;
  return Splitter(model).split(least_switches, most_rows, stop);
}

}  // namespace minlp::quadratic

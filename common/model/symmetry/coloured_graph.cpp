#include "common/model/symmetry/coloured_graph.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "common/model/algebra/quadratic_form.hpp"
#include "common/model/algebra/rounded.hpp"
#include "common/model/algebra/terms.hpp"
#include "common/model/tolerances.hpp"

namespace minlp {
namespace {

constexpr int deepest = 200;
/// The square of a longer sum stays as it is written.
constexpr std::size_t most_expanded_terms = 10;

enum class Kind : std::uint8_t { variable, pinned, row, objective, sum, product, operation };

bool is_commutative(Op op) { return op == Op::multiply || op == Op::min || op == Op::max || op == Op::equal; }

class GraphBuilder {
 public:
  GraphBuilder(const Model& model, std::int64_t most_arcs)
      : model_(model), most_arcs_(most_arcs), vertex_of_(model.graph.size(), -1) {}

  std::optional<ColouredGraph> run(const std::vector<char>& is_pinned) {
    for (int j = 0; j < model_.variable_count(); ++j) add_variable(j, is_pinned[j] != 0);
    add_function(add_vertex(Kind::objective, {}), model_.objective);
    for (const Row& row : model_.rows) {
      if (has_failed()) return std::nullopt;
      add_function(add_vertex(Kind::row, {row.lower, row.upper, row.body.constant}), row.body);
    }
    if (has_failed()) return std::nullopt;
    for (std::vector<ColouredGraph::Arc>& arcs : graph_.arcs) std::sort(arcs.begin(), arcs.end());
    return std::move(graph_);
  }

 private:
  bool has_failed() const { return is_too_deep_ || graph_.arc_count > most_arcs_; }

  int add_vertex(Kind kind, std::vector<double> data) {
    const auto next = static_cast<int>(colours_.size());
    graph_.colours.push_back(colours_.try_emplace({kind, std::move(data)}, next).first->second);
    graph_.arcs.emplace_back();
    return graph_.size() - 1;
  }

  void add_arc(int from, int to, double label) {
    graph_.arcs[from].push_back({to, label});
    ++graph_.arc_count;
  }

  void add_variable(int j, bool is_pinned) {
    const Variable& variable = model_.variables[j];
    std::vector<double> data = variable.values;
    data.insert(data.end(), {variable.lower, variable.upper, static_cast<double>(variable.domain)});
    if (is_pinned) data = {static_cast<double>(j)};
    add_vertex(is_pinned ? Kind::pinned : Kind::variable, std::move(data));
  }

  void add_function(int vertex, const Function& function) {
    for (const auto& [j, coefficient] : function.linear) add_arc(vertex, j, coefficient);
    if (!function.is_linear()) add_terms(vertex, terms_of(model_.graph, function.nonlinear), 0);
  }

  /// None unless multiplying out loses nothing that tells two terms apart: x² - 2e9 x + 1e18 has lost what was added to
  /// it.
  std::optional<std::vector<QuadraticTerm>> expanded(ExprId atom) const {
    if (const auto factors = factors_of(model_.graph, atom)) {
      for (const ExprId factor : {factors->first, factors->second}) {
        if (terms_of(model_.graph, factor).terms.size() > most_expanded_terms) return std::nullopt;
      }
    }
    const WeightedTerm term{1, atom};
    auto products = expand_quadratic(model_.graph, {&term, 1});
    if (!products || products->size() > most_expanded_terms) return std::nullopt;
    const auto is_rounded = [](const QuadraticTerm& product) {
      return product.second == unit_variable &&
             std::abs(product.coefficient) > model_tolerance::largest_expanded_constant;
    };
    return std::ranges::any_of(*products, is_rounded) ? std::nullopt : products;
  }

  void add_terms(int vertex, const Terms& sum, int depth) {
    std::map<std::pair<int, int>, std::vector<double>> form{{{unit_variable, unit_variable}, {sum.constant}}};
    for (const auto& [weight, atom] : sum.terms) {
      if (has_failed()) return;
      const auto products = expanded(atom);
      if (!products) {
        add_arc(vertex, vertex_of(atom, depth + 1), weight);
        continue;
      }
      for (const auto& [first, second, coefficient] : *products) form[{first, second}].push_back(weight * coefficient);
    }
    for (auto& [factors, parts] : form) {
      // Parts are added only where that is exact. Otherwise each has an arc of its own.
      Rounded total;
      for (const double part : parts) total = total + Rounded::datum(part);
      if (total.error == 0) parts = {total.value};
      for (const double part : parts) {
        if (part != 0) add_arc(vertex, product_of(factors), part);
      }
    }
  }

  int product_of(std::pair<int, int> factors) {
    if (factors.first == unit_variable && factors.second != unit_variable) return factors.second;
    const auto [entry, is_new] = products_.try_emplace(factors, graph_.size());
    if (!is_new) return entry->second;
    const int vertex = add_vertex(Kind::product, {});
    if (factors.first == unit_variable) return vertex;
    add_arc(vertex, factors.first, 0);
    add_arc(vertex, factors.second, 0);
    return vertex;
  }

  int vertex_of(ExprId id, int depth) {
    const ExprNode& node = model_.graph.node(id);
    if (node.op == Op::variable) return node.index;
    is_too_deep_ = is_too_deep_ || depth > deepest;
    if (has_failed()) return 0;
    if (vertex_of_[id] >= 0) return vertex_of_[id];
    const Terms sum = terms_of(model_.graph, id);
    const bool is_atom = sum.terms.size() == 1 && sum.terms[0].expression == id;
    const int vertex = is_atom ? add_vertex(Kind::operation, {static_cast<double>(node.op), 1.0 * node.index})
                               : add_vertex(Kind::sum, {});
    if (!is_atom) add_terms(vertex, sum, depth);
    for (int k = 0; is_atom && k < node.operand_count; ++k) {
      add_arc(vertex, vertex_of(model_.graph.operands(id)[k], depth + 1), is_commutative(node.op) ? 0 : k);
    }
    return vertex_of_[id] = vertex;
  }

  const Model& model_;
  std::int64_t most_arcs_;
  bool is_too_deep_ = false;
  ColouredGraph graph_;
  std::vector<int> vertex_of_;  ///< By node of the model's graph.
  std::map<std::pair<Kind, std::vector<double>>, int> colours_;
  std::map<std::pair<int, int>, int> products_;
};

}  // namespace

std::optional<ColouredGraph> graph_of(const Model& model, const std::vector<char>& is_pinned, std::int64_t most_arcs) {
  return GraphBuilder(model, most_arcs).run(is_pinned);
}

}  // namespace minlp

#include "minlp_mpi/model.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "app/library/access.hpp"
#include "common/model/point_check.hpp"
#include "problems/load.hpp"

namespace minlp_mpi {
namespace {

using detail::Access;

/// Bounds that cross are an infeasible model, but these are a mistake.
void check_bounds(std::string_view name, double lower, double upper) {
  if (lower < infinity && upper > -infinity) return;
  throw Error(fmt::format("'{}' cannot have the bounds {} and {}", name, lower, upper));
}

Expression add_variable(Model& model, minlp::Variable variable) {
  const auto& data = Access::data(model);
  const int index = data->model.variable_count();
  if (variable.name.empty()) variable.name = fmt::format("x{}", index + 1);
  check_bounds(variable.name, variable.lower, variable.upper);
  data->model.variables.push_back(std::move(variable));
  return Access::expression(data, data->model.graph.variable(index));
}

minlp::Function function_of(Model& model, const Expression& expression) {
  detail::ModelData& data = *Access::data(model);
  return to_function(data.model.graph, Access::node_in(expression, data));
}

void set_objective(Model& model, minlp::Sense sense, const Expression& objective) {
  minlp::Model& data = Access::data(model)->model;
  data.objective = function_of(model, objective);
  data.objective_name = "objective";
  data.sense = sense;
}

}  // namespace

Model::Model(std::string name) : data_(std::make_shared<detail::ModelData>()) { data_->model.name = std::move(name); }

Model Model::read(const std::string& path, const std::vector<std::string>& data_paths) {
  std::vector<std::string> arguments{path};
  arguments.insert(arguments.end(), data_paths.begin(), data_paths.end());
  Model model;
  try {
    minlp::Reading reading;
    model.data_->model = minlp::load_problem(arguments, reading);
    model.data_->warnings = std::move(reading.warnings);
  } catch (const std::runtime_error& error) {
    throw Error(error.what());
  }
  return model;
}

Expression Model::continuous(std::string name, double lower, double upper) {
  return add_variable(*this, {std::move(name), lower, upper});
}

Expression Model::integer(std::string name, double lower, double upper) {
  return add_variable(*this, {std::move(name), lower, upper, minlp::Domain::integer});
}

Expression Model::binary(std::string name) { return integer(std::move(name), 0, 1); }

Expression Model::one_of(std::string name, std::vector<double> values) {
  if (values.empty() || !std::ranges::all_of(values, [](double value) { return std::isfinite(value); })) {
    throw Error(fmt::format("'{}' needs one or more values, all finite", name));
  }
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end()), values.end());
  return add_variable(*this, {std::move(name), values.front(), values.back(), minlp::Domain::finite_set, values});
}

void Model::set_initial(const Expression& variable, double value) {
  detail::ModelData& data = *Access::data(*this);
  const minlp::ExprNode node = data.model.graph.node(Access::node_in(variable, data));
  if (node.op != minlp::Op::variable) throw Error("only a variable can have an initial value");
  minlp::Variable& target = data.model.variables[node.index];
  if (!std::isfinite(value)) throw Error(fmt::format("'{}' cannot have the initial value {}", target.name, value));
  target.initial = value;
}

Expression Model::black_box(const std::vector<Expression>& arguments, BlackBox function) {
  if (!function) throw Error("a black box needs a function");
  detail::ModelData& data = *Access::data(*this);
  std::vector<minlp::ExprId> nodes;
  for (const Expression& argument : arguments) nodes.push_back(Access::node_in(argument, data));
  minlp::ExpressionGraph& graph = data.model.graph;
  const int box =
      graph.add_black_box({fmt::format("black box {}", graph.black_boxes().size() + 1), std::move(function)});
  return Access::expression(data_, graph.call(box, nodes));
}

void Model::subject_to(const Constraint& constraint, std::string name) {
  minlp::Model& model = Access::data(*this)->model;
  if (name.empty()) name = fmt::format("c{}", model.row_count() + 1);
  check_bounds(name, constraint.lower, constraint.upper);
  model.rows.push_back({std::move(name), constraint.lower, constraint.upper, function_of(*this, constraint.body)});
}

void Model::minimize(const Expression& objective) { set_objective(*this, minlp::Sense::minimise, objective); }

void Model::maximize(const Expression& objective) { set_objective(*this, minlp::Sense::maximise, objective); }

std::vector<std::string> Model::variable_names() const {
  std::vector<std::string> names;
  for (const minlp::Variable& variable : Access::data(*this)->model.variables) names.push_back(variable.name);
  return names;
}

Expression Model::variable(std::string_view name) const {
  minlp::Model& model = Access::data(*this)->model;
  const auto found = std::ranges::find(model.variables, name, &minlp::Variable::name);
  if (found == model.variables.end()) throw Error(fmt::format("the model has no variable '{}'", name));
  return Access::expression(data_, model.graph.variable(static_cast<int>(found - model.variables.begin())));
}

double Solution::value(const Expression& expression) const {
  if (!Access::owner(expression)) return Access::number(expression);
  const minlp::ExpressionGraph& graph = model_->model.graph;
  const minlp::ExprId root = Access::node_of(expression, *model_);
  if (const std::vector<int> used = variables_of(graph, root); !used.empty() && used.back() >= std::ssize(values_)) {
    throw Error(fmt::format("'{}' was added after the solve", model_->model.variables[used.back()].name));
  }
  if (graph.node(root).op == minlp::Op::variable) return values_[graph.node(root).index];
  std::vector<double> x = values_;
  x.resize(model_->model.variables.size());
  return evaluate_graph(graph, x)[root];
}

}  // namespace minlp_mpi

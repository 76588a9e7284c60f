#pragma once

#include <cmath>
#include <memory>
#include <set>
#include <utility>
#include <vector>

#include "app/again/solve_memory.hpp"
#include "common/model/model.hpp"
#include "minlp_mpi/minlp_mpi.hpp"
#include "problems/reformulation/reformulation.hpp"

namespace minlp_mpi::detail {

struct ModelData {
  minlp::Model model;  ///< Without a graph: its functions refer to the one below.
  /// Every expression that was ever formed. A solve gets only those that the model still uses.
  minlp::ExpressionGraph graph;
  std::vector<std::string> warnings;  ///< Of reading, for the log of each solve.

  // Reformulations rest on bounds, which may yet change, so only a snapshot has them.
  std::set<int> semicontinuous;
  std::vector<std::pair<int, minlp::Literal>> indicators;
  std::vector<int> complementary;  ///< Rows, each with the next.

  minlp::SolveMemory memory;

  /// A copy with a graph of its own.
  minlp::Model snapshot() const;
};

/// Bounds that cross are an infeasible model, but NaN or an infinity on the wrong side is a mistake.
void check_bounds(std::string_view name, double lower, double upper);
void check_position(std::string_view kind, int position, int count);

template <class Action>
void with_public_errors(const Action& action) {
  try {
    action();
  } catch (const std::runtime_error& error) {
    throw Error(error.what());
  }
}

/// The library's way into the private parts of its public types.
struct Access {
  static const std::shared_ptr<ModelData>& data(const Model& model) {
    if (!model.data_) throw Error("the model was moved from");
    return model.data_;
  }

  /// Null for a number.
  static const std::shared_ptr<ModelData>& owner(const Expression& expression) { return expression.model_; }

  static double number(const Expression& expression) {
    if (std::isnan(expression.constant_)) throw Error("an expression holds a number that is undefined (NaN)");
    return expression.constant_;
  }

  static minlp::ExprId node_of(const Expression& expression, const ModelData& data) {
    if (expression.model_.get() != &data) throw Error("an expression uses the variables of another model");
    return expression.node_;
  }

  /// As node_of, but a number is added to the model's graph.
  static minlp::ExprId node_in(const Expression& expression, ModelData& data) {
    if (expression.model_) return node_of(expression, data);
    if (std::isinf(expression.constant_)) throw Error("an expression holds an infinite number; only bounds may");
    return data.graph.constant(number(expression));
  }

  static Expression expression(std::shared_ptr<ModelData> data, minlp::ExprId node) {
    Expression result;
    result.model_ = std::move(data);
    result.node_ = node;
    return result;
  }

  static Solution solution(std::shared_ptr<const ModelData> model, double objective, std::vector<double> values) {
    Solution result;
    result.model_ = std::move(model);
    result.objective_ = objective;
    result.values_ = std::move(values);
    return result;
  }
};

}  // namespace minlp_mpi::detail

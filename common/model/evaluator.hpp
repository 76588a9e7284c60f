#pragma once

#include <functional>
#include <memory>
#include <span>

#include "common/model/model.hpp"
#include "common/model/sparse_vector.hpp"

namespace minlp {

/// Values and exact derivatives of nonlinear expressions, from flat tapes. Each thread owns its Evaluator;
/// no call after construction allocates. x always holds all the model's variables.
///
/// Outside an expression's domain, and on overflow, the value is not finite. Where the value is finite so are the
/// derivatives: on the edge of a domain (sqrt or x^0.3 at 0) they are those of a point just inside, and on a kink those
/// of one piece or of none. Ask `supports` before a proof rests on a gradient.
class Evaluator {
 public:
  /// Expression k is expressions[k]. The graph is not needed afterwards.
  Evaluator(const ExpressionGraph& graph, int variable_count, std::span<const ExprId> expressions);
  Evaluator(Evaluator&&) noexcept;
  ~Evaluator();

  /// Ascending. Gradients come in this order.
  std::span<const int> variables(int k) const;
  /// Whether the Hessian is the same everywhere.
  bool is_quadratic(int k) const;

  double value(int k, std::span<const double> x);
  double value_and_gradient(int k, std::span<const double> x, std::span<double> gradient);

  /// Whether its gradient is right wherever that is below 1e100, so that `supports` need not be asked. Inside a nested
  /// expression a slope may overflow unseen.
  bool is_smooth(int k) const;
  using IsFixed = std::function<bool(int variable)>;
  /// For a convex sign × expression: whether it is defined at x and lies above the plane that value_and_gradient gives
  /// there, while the fixed variables stay. The chain rule fails for sqrt(x y) at the origin, and for -abs(x) at 0.
  bool supports(int k, std::span<const double> x, double sign, const IsFixed& is_fixed);

  /// Sets H to the sum of weights[k] times the Hessian of expression k at x. A zero weight costs nothing.
  /// H stays as it is through later calls of value and value_and_gradient.
  void set_hessian(std::span<const double> x, std::span<const double> weights);
  /// product += H v. Entries of v from variable_count on are ignored.
  void add_hessian_product(const SparseVector& v, SparseVector& product);
  /// The operations that these two have differentiated twice, since the last call.
  double take_hessian_work();

 private:
  struct Implementation;
  std::unique_ptr<Implementation> implementation_;
};

}  // namespace minlp

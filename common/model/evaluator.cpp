#include "common/model/evaluator.hpp"

#include <vector>

#include "common/model/evaluation/hessian.hpp"
#include "common/model/evaluation/splitter.hpp"

namespace minlp {
namespace {

std::vector<evaluation::Elements> split_all(const ExpressionGraph& graph, int variable_count,
                                            std::span<const ExprId> expressions) {
  evaluation::Splitter splitter(graph, variable_count);
  std::vector<evaluation::Elements> split;
  split.reserve(expressions.size());
  for (const ExprId expression : expressions) split.push_back(splitter.split(expression));
  return split;
}

}  // namespace

struct Evaluator::Implementation {
  Implementation(const ExpressionGraph& graph, int variable_count, std::span<const ExprId> roots)
      : expressions(split_all(graph, variable_count, roots)), hessian(expressions, variable_count) {}

  std::vector<evaluation::Elements> expressions;
  evaluation::Hessian hessian;
};

Evaluator::Evaluator(const ExpressionGraph& graph, int variable_count, std::span<const ExprId> expressions)
    : implementation_(std::make_unique<Implementation>(graph, variable_count, expressions)) {}

Evaluator::Evaluator(Evaluator&&) noexcept = default;
Evaluator::~Evaluator() = default;

std::span<const int> Evaluator::variables(int k) const { return implementation_->expressions[k].variables; }

bool Evaluator::is_quadratic(int k) const { return implementation_->expressions[k].is_quadratic; }

double Evaluator::value(int k, std::span<const double> x) { return implementation_->expressions[k].value(x.data()); }

double Evaluator::value_and_gradient(int k, std::span<const double> x, std::span<double> gradient) {
  return implementation_->expressions[k].value_and_gradient(x.data(), gradient.data());
}

bool Evaluator::is_smooth(int k) const { return implementation_->expressions[k].is_smooth(); }

bool Evaluator::supports(int k, std::span<const double> x, double sign, const IsFixed& is_fixed) {
  return implementation_->expressions[k].supports(x.data(), sign, is_fixed);
}

void Evaluator::set_hessian(std::span<const double> x, std::span<const double> weights) {
  implementation_->hessian.set(x.data(), weights);
}

double Evaluator::take_hessian_work() { return implementation_->hessian.take_work(); }

void Evaluator::add_hessian_product(const SparseVector& v, SparseVector& product) {
  implementation_->hessian.add_product(v, product);
}

}  // namespace minlp

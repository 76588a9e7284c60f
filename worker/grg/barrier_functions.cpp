#include "worker/grg/barrier_functions.hpp"

#include <utility>

namespace minlp::grg {
namespace {

// The share of a row's tolerance that the barrier's point may use before it is moved into the box.
constexpr double row_share = 0.5;

}  // namespace

BarrierFunctions::BarrierFunctions(Workspace& workspace, BestPoint& best)
    : work_(workspace),
      nlp_(workspace.nlp),
      best_(best),
      evaluation_{.gradient = std::vector<double>(nlp_.variable_count()),
                  .activities = std::vector<double>(nlp_.row_count()),
                  .jacobian = nlp_.rows()},
      weights_(nlp_.nonlinear_rows().size()) {}

const barrier::Evaluation* BarrierFunctions::evaluate(std::span<const double> x) {
  for (int j = 0; j < nlp_.variable_count(); ++j) work_.iterate.z[j] = x[j] / nlp_.unit(j);
  nlp_.work().add(WorkCount::barrier_trial_term, nlp_.term_count());
  if (!nlp_.evaluate(work_.iterate.z)) return nullptr;
  evaluation_.objective = nlp_.objective();
  for (int j = 0; j < nlp_.variable_count(); ++j) evaluation_.gradient[j] = nlp_.gradient()[j] / nlp_.unit(j);
  auto entry = evaluation_.jacobian.entries.begin();
  for (int i = 0; i < nlp_.row_count(); ++i) {
    const double unit = nlp_.unit(nlp_.slack(i));
    evaluation_.activities[i] = nlp_.activity(i) * unit;
    for (const auto [j, value] : nlp_.rows()[i]) (entry++)->value = value * unit / nlp_.unit(j);
  }
  return &evaluation_;
}

bool BarrierFunctions::meets_rows() { return work_.iterate.worst_violation() <= row_share; }

void BarrierFunctions::set_hessian(double objective_weight, std::span<const double> y) {
  for (int k = 0; const int i : nlp_.nonlinear_rows()) weights_[k++] = -y[i] * nlp_.unit(nlp_.slack(i));
  nlp_.set_hessian(objective_weight, weights_);
}

void BarrierFunctions::add_hessian_product(const SparseVector& v, SparseVector& product) {
  nlp_.add_model_hessian_product(v, product);
}

bool BarrierFunctions::may_iterate() {
  best_.offer_as_evaluated();
  work_.effort.report(work_.iterate);
  if (!work_.effort.spend()) return false;
  count_iteration();
  return true;
}

void BarrierFunctions::count_iteration() {
  nlp_.work().add(WorkCount::barrier_operation, system_->work() - std::exchange(counted_work_, system_->work()));
  nlp_.work().add(WorkCount::barrier_term, nlp_.term_count());
}

}  // namespace minlp::grg

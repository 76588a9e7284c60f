#include "worker/grg/qp/reduced_hessian.hpp"

#include <numeric>
#include <utility>

#include "worker/grg/tolerances.hpp"

namespace minlp::grg {
namespace {

// Beyond this many superbasics the dense factor costs more than sparse ones do; later, if the Hessian is dense itself.
constexpr int largest_factor = 800;
constexpr int largest_factor_of_dense_hessian = 1500;
constexpr int most_conjugate_gradients = 100;
// New sparse factors cost about this many rounds of conjugate gradients, and would end each solve in two.
constexpr int rounds_to_factorise = 8;
constexpr int rounds_with_new_factors = 2;
constexpr double tolerated_growth = 10;
// Each reflected pivot enlarges the next, which can double them all the way to overflow. Once one is this many times
// the largest curvature, all nonlinear variables get a shift instead: a share of that curvature, and then more.
constexpr double cascade_ratio = 30;
constexpr double shift_growth = 4;
constexpr int most_shifts = 12;

}  // namespace

ReducedHessian::ReducedHessian(Iterate& iterate, Basis& basis, Effort& effort, bool convex)
    : iterate_(iterate),
      nlp_(iterate.nlp),
      basis_(basis),
      effort_(effort),
      convex_(convex),
      diagonal_(nlp_.size()),
      largest_factor_(largest_factor),
      column_(nlp_.size()),
      edge_rows_(nlp_.variable_count()),
      edge_(nlp_.size()),
      product_(nlp_.size()) {}

void ReducedHessian::clear() {
  candidates_.clear();
  nonlinear_candidates_ = 0;
  for (int j = 0; j < nlp_.size(); ++j) {
    Role& role = iterate_.role[j];
    if (role != Role::superbasic && role != Role::held) continue;
    role = iterate_.resting_role(j, iterate_.z[j]);
    if (role != Role::held) continue;
    candidates_.push_back(j);
    nonlinear_candidates_ += nlp_.is_nonlinear(j) && j < nlp_.variable_count();
  }
  superbasics_.clear();
  cholesky_.clear();
  factorised_ = true;
  cascaded_ = false;
  largest_curvature_ = 0;
}

void ReducedHessian::flatten() {
  clear();
  curved_ = false;
}

void ReducedHessian::rebuild(double damping, double floor) {
  curved_ = true;
  floor_ = floor;
  double shift = 0;
  bool may_give_up = true;
  for (int count = 0; count <= most_shifts; ++count) {
    if (modified_) std::ranges::fill(diagonal_, 0.0);
    modified_ = damping > 0 || shift > 0;
    for (const int j : modified_ ? nlp_.nonlinear_variables() : std::span<const int>()) {
      if (!iterate_.is_fixed(j)) diagonal_[j] = damping / (iterate_.size(j) * iterate_.size(j)) + shift;
    }
    if (build(may_give_up)) return;
    if (cascaded_) {
      shift = std::max(shift_growth * shift, tolerance::first_shift * largest_curvature_);
    } else {
      basis_.improve_conditioning(tolerated_growth);
      may_give_up = false;
    }
  }
}

// If so, kkt_ is assembled.
bool ReducedHessian::outgrows_factor(int count) {
  if (count <= largest_factor_) return false;
  if (!kkt_) kkt_.emplace(iterate_, effort_);
  // Those of another point, or of another node, still precondition well unless damping sets them apart.
  kkt_is_old_ = kkt_is_undamped_ && !modified_;
  if (!kkt_is_old_) assemble_kkt();
  kkt_is_undamped_ = !modified_;
  if (!kkt_->is_exact()) largest_factor_ = largest_factor_of_dense_hessian;
  return count > largest_factor_;
}

void ReducedHessian::assemble_kkt() {
  kkt_->assemble(diagonal_);
  kkt_is_old_ = false;
  extra_rounds_ = 0;
}

void ReducedHessian::release_all() {
  factorised_ = false;
  modified_ = true;
  superbasics_ = candidates_;
  const double curvature = tolerance::regularisation * kkt_->curvature();
  for (const int j : superbasics_) {
    iterate_.role[j] = Role::superbasic;
    diagonal_[j] += curvature;
    if (!kkt_is_old_) kkt_->add_to_diagonal(j, curvature);
  }
}

bool ReducedHessian::build(bool may_give_up) {
  clear();
  for (const int j : nlp_.nonlinear_variables()) edge_rows_[j].clear();
  const int n = nlp_.variable_count();
  for (const int j : candidates_) {
    if (outgrows_factor(std::max(size() + 1, nonlinear_candidates_))) {
      release_all();
      break;
    }
    basis_.edge(j, edge_);
    multiply(edge_, product_);
    double curvature = 0;
    std::fill_n(column_.begin(), size(), 0.0);
    product_.drain([&](int k, double value) {
      curvature += value * edge_[k];
      if (k >= n) return;
      for (const Entry& entry : edge_rows_[k]) column_[entry.index] += entry.value * value;
      nlp_.work().add(WorkCount::evaluated_term, static_cast<double>(edge_rows_[k].size()));
    });
    if (curvature != 0) {
      if (append_column(j, curvature)) {
        iterate_.role[j] = Role::superbasic;
      } else {
        remove(j);
      }
    }
    const bool kept = iterate_.role[j] == Role::superbasic;
    bool steep = false;
    edge_.drain([&](int k, double value) {
      if (k >= n) return;
      steep |= std::abs(value) > tolerance::steep_edge;
      if (kept && nlp_.is_nonlinear(k)) edge_rows_[k].push_back({size() - 1, value});
    });
    if (cascaded_ || (steep && may_give_up)) return false;
    if (nlp_.size() > largest_factor && effort_.out_of_time()) break;
  }
  return true;
}

void ReducedHessian::adopt(std::span<const int> superbasics, const Cholesky& factor) {
  if (modified_) std::ranges::fill(diagonal_, 0.0);
  modified_ = cascaded_ = false;
  curved_ = factorised_ = true;
  superbasics_.assign(superbasics.begin(), superbasics.end());
  cholesky_.assign(factor);
}

void ReducedHessian::multiply(const SparseVector& v, SparseVector& product) {
  if (!curved_) return;
  nlp_.add_hessian_product(v, product);
  if (!modified_) return;
  v.for_each([&](int j, double value) {
    if (diagonal_[j] != 0) product.add(j, diagonal_[j] * value);
  });
}

bool ReducedHessian::append(int j, double curvature, const SparseVector& reduced_product) {
  for (int k = 0; k < size(); ++k) column_[k] = reduced_product[superbasics_[k]];
  if (factorised_ && curvature > floor_ && outgrows_factor(size() + 1)) factorised_ = false;
  const bool curved = append_column(j, curvature);
  iterate_.role[j] = Role::superbasic;
  return curved;
}

bool ReducedHessian::append_column(int j, double curvature) {
  const std::span<double> column = std::span(column_).first(size());
  double explained = 0;
  if (factorised_) {
    explained = cholesky_.append(column);
    count_dense_pass();
  } else {
    // The solution stays in column_, for null_vector(). M times it is the column, so its energy is what is explained.
    conjugate_gradients(column);
    for (int k = 0; k < size(); ++k) explained += column[k] * image_[k];
  }
  superbasics_.push_back(j);

  double pivot = curvature - explained;
  const double noise = floor_ + tolerance::curvature_cancellation * explained;
  if (!cascaded_) largest_curvature_ = std::max(largest_curvature_, std::abs(curvature));
  if (!convex_ && pivot < -noise) {
    cascaded_ |= -pivot > cascade_ratio * largest_curvature_;
    diagonal_[j] -= 2 * pivot;
    modified_ = true;
    pivot = -pivot;
  }
  if (!(pivot > noise)) return false;
  if (factorised_) cholesky_.set_last_pivot(std::sqrt(pivot));
  return true;
}

int ReducedHessian::slot_of(int j) const {
  int slot = size() - 1;
  while (superbasics_[slot] != j) --slot;
  return slot;
}

void ReducedHessian::erase(int slot) { superbasics_.erase(superbasics_.begin() + slot); }

void ReducedHessian::remove(int j) {
  const int slot = slot_of(j);
  if (factorised_) slot == size() - 1 ? cholesky_.pop() : cholesky_.remove(slot);
  erase(slot);
}

void ReducedHessian::eliminate(int j, const SparseVector& rates) {
  int moving = 0;
  for (int k = 0; k < size(); ++k) {
    column_[k] = rates[superbasics_[k]];
    moving += column_[k] != 0;
  }
  if (moving == 1 || !factorised_) return remove(j);
  const int slot = slot_of(j);
  count_dense_pass();
  cholesky_.eliminate(slot, std::span(column_).first(size()));
  erase(slot);
}

void ReducedHessian::solve(std::span<double> v) {
  if (!factorised_) return conjugate_gradients(v);
  count_dense_pass();
  cholesky_.solve(v);
}

void ReducedHessian::null_vector(std::span<double> v) {
  if (factorised_) return cholesky_.null_vector(v);
  for (int k = 0; k + 1 < size(); ++k) v[k] = -column_[k];
  v[size() - 1] = 1;
}

// Leaves the right-hand side in image_. Stops early on a direction of no curvature, with a step that still descends.
void ReducedHessian::conjugate_gradients(std::span<double> v) {
  const int count = static_cast<int>(v.size());
  const auto dot = [](const std::vector<double>& a, const std::vector<double>& b) {
    return std::transform_reduce(a.begin(), a.end(), b.begin(), 0.0);
  };
  image_.assign(v.begin(), v.end());
  residual_ = image_;
  search_.assign(count, 0.0);
  std::ranges::fill(v, 0.0);
  const double target = dot(image_, image_) * tolerance::conjugate_gradients * tolerance::conjugate_gradients;
  double energy = infinity;
  for (int round = 0; round < most_conjugate_gradients && dot(residual_, residual_) > target; ++round) {
    if (kkt_is_old_ &&
        (!kkt_->follow_partition() || (round >= rounds_with_new_factors && ++extra_rounds_ > rounds_to_factorise))) {
      assemble_kkt();
      energy = infinity;
    }
    preconditioned_ = residual_;
    kkt_->solve(superbasics_, preconditioned_);
    // With negative curvature the factors may point uphill.
    if (!(dot(residual_, preconditioned_) > 0)) preconditioned_ = residual_;
    const double previous = std::exchange(energy, dot(residual_, preconditioned_));
    const double memory = energy / previous;
    for (int k = 0; k < count; ++k) {
      search_[k] = preconditioned_[k] + memory * search_[k];
      if (search_[k] != 0) edge_.set(superbasics_[k], search_[k]);
    }
    basis_.complete(edge_);
    multiply(edge_, product_);
    double curvature = 0;
    edge_.drain([&](int j, double value) { curvature += value * product_[j]; });
    basis_.reduce(product_);
    const double step = curvature > 0 ? energy / curvature : round == 0 ? 1 / kkt_->curvature() : 0;
    for (int k = 0; k < count; ++k) {
      v[k] += step * search_[k];
      residual_[k] -= step * product_[superbasics_[k]];
    }
    product_.clear();
    if (!(curvature > 0) || effort_.out_of_time()) return;
  }
}

}  // namespace minlp::grg

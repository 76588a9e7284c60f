// Saving and loading DualSimplex's vertex.
#include <algorithm>

#include "worker/lp/dual_simplex.hpp"

namespace minlp {

std::shared_ptr<const LpBasis> DualSimplex::save() {
  if (is_at_mark_ && marked_basis_ && (!has_local_rows_ || added_since_mark_.empty())) return marked_basis_;
  auto basis = std::make_shared<LpBasis>();
  basis->column_count = lp_.column_count();
  const auto first_cut = vertex_.sides.begin() + lp_.first_cut();
  basis->sides.assign(vertex_.sides.begin(), first_cut);
  basis->cuts.reserve(vertex_.sides.end() - first_cut - std::count(first_cut, vertex_.sides.end(), Side::inactive));
  for (int i = lp_.first_cut(); i < lp_.constraint_count(); ++i) {
    if (is_active(i) || (has_local_rows_ && lp_.row(i) && lp_.row(i)->is_local))
      basis->cuts.push_back({lp_.row(i), vertex_.sides[i]});
  }
  work_ += 100 + 4 * lp_.cut_count() + 15 * std::ssize(basis->cuts);
  if (!needs_factors_) mark(basis);
  return basis;
}

void DualSimplex::mark(std::shared_ptr<const LpBasis> basis) {
  marked_basis_ = std::move(basis);
  marked_vertex_ = vertex_;
  marked_updates_ = factor_.update_count();
  added_since_mark_.clear();
  is_at_mark_ = true;
  work_ += 40 + lp_.constraint_count();
}

void DualSimplex::return_to_mark() {
  if (has_local_rows_) {
    remove_inactive_local_rows(added_since_mark_);
    std::erase_if(added_since_mark_, [&](int i) { return !lp_.row(i); });
  }
  if (is_at_mark_) return;
  vertex_ = marked_vertex_;
  factor_.keep_updates(marked_updates_);
  resize();
  for (const int i : added_since_mark_) {
    vertex_.values[i] = activity(scaled().normal(i), vertex_.values.data());
    vertex_.weights[i] = first_weight(i);
    work_ += 10 + 3 * std::ssize(scaled().normal(i));
  }
  is_at_mark_ = true;
  work_ += 60 + lp_.constraint_count();
  publish_values();
}

void DualSimplex::load(const std::shared_ptr<const LpBasis>& basis) {
  if (basis == marked_basis_) return return_to_mark();
  const bool fits = basis->column_count == lp_.column_count() && std::ssize(basis->sides) == lp_.first_cut();
  if (!fits) return remove_local_rows();
  marked_basis_ = nullptr;
  is_cold_ = false;
  std::fill(std::ranges::copy(basis->sides, vertex_.sides.begin()).out, vertex_.sides.end(), Side::inactive);
  std::vector<int>& cuts = scratch_constraints_;
  cuts.clear();
  for (const auto& [row, side] : basis->cuts) {
    cuts.push_back(add_cut(row));
    vertex_.sides[cuts.back()] = side;
  }
  if (has_local_rows_) {
    std::vector<char> is_listed(lp_.constraint_count());
    for (const int i : cuts) is_listed[i] = 1;
    cuts.clear();
    for (int i = lp_.first_cut(); i < lp_.constraint_count(); ++i) {
      if (is_listed[i] == 0) cuts.push_back(i);
    }
    remove_inactive_local_rows(cuts);
  }
  reset_weights();
  lp_.follow_parameters();
  refactorise({}, Sides::kept);
  publish_values();
  mark(basis);
}

void DualSimplex::remove_inactive_local_rows(std::span<const int> constraints) {
  std::vector<int> local;
  for (const int i : constraints) {
    if (lp_.row(i) && lp_.row(i)->is_local) local.push_back(i);
  }
  if (local.empty()) return;
  lp_.remove_cuts(local);
  work_ += lp_.column_count() + 200 * std::ssize(local);
}

void DualSimplex::remove_local_rows() {
  if (!has_local_rows_) return;
  auto basis = std::make_shared<LpBasis>(*save());
  std::erase_if(basis->cuts, [](const LpBasis::Cut& cut) { return cut.row->is_local; });
  load(basis);
}

}  // namespace minlp

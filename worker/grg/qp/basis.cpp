#include "worker/grg/qp/basis.hpp"

namespace minlp::grg {
namespace {

// From here on a solve costs much more than a look at the clock.
constexpr int many_rows = 500;
// Each candidate for the basis costs a solve. So many are never in a dense reduced Hessian, which needs the care most.
constexpr int most_candidates = 1500;

}  // namespace

Basis::Basis(Iterate& iterate, Effort& effort)
    : iterate_(iterate),
      nlp_(iterate.nlp),
      effort_(effort),
      factoriser_(nlp_.row_count()),
      position_(nlp_.size()),
      work_(nlp_.row_count()),
      column_(nlp_.row_count()) {}

bool Basis::factorise() {
  std::vector<Role>& role = iterate_.role;
  if (version_ == from_roles) {
    lu_.head.clear();
    for (int j = 0; j < nlp_.size(); ++j) {
      if (role[j] == Role::basic) lu_.head.push_back(j);
    }
  }
  previous_ = lu_.head;
  const bool kept = factoriser_.factorise(nlp_.columns(), lu_, *effort_.stop);
  nlp_.work().add(WorkCount::factorised_entry, entry_count(lu_));
  if (!kept) {
    for (const int j : previous_) role[j] = iterate_.resting_role(j, iterate_.z[j]);
    for (const int j : lu_.head) role[j] = Role::basic;
  }
  index_positions();
  return kept;
}

void Basis::index_positions() {
  for (int k = 0; k < nlp_.row_count(); ++k) position_[lu_.head[k]] = k;
  version_ = nlp_.jacobian_version();
  column_owner_ = none;
}

void Basis::adopt(const SparseLu& factors) {
  lu_ = factors;
  index_positions();
}

void Basis::load_column(int j, double multiple, SparseVector& v) const {
  for (const auto [i, value] : nlp_.columns()[j]) v.add(lu_.row_pivot[i], multiple * value);
}

void Basis::complete(SparseVector& p, std::span<const Entry> residual) {
  for (const auto [i, value] : residual) work_.add(lu_.row_pivot[i], value);
  p.for_each([&](int j, double value) { load_column(j, value, work_); });
  lu_.ftran(work_);
  int entries = 1;
  work_.drain([&](int k, double value) {
    p.set(lu_.head[k], -value);
    ++entries;
  });
  nlp_.work().add(WorkCount::solved_entry, entries);
}

const SparseVector& Basis::solved_column(int j) {
  if (column_owner_ != j) {
    column_.clear();
    load_column(j, 1, column_);
    lu_.ftran(column_);
    column_owner_ = j;
  }
  return column_;
}

void Basis::edge(int j, SparseVector& p) {
  p.set(j, 1);
  int entries = 1;
  solved_column(j).for_each([&](int k, double value) {
    p.set(lu_.head[k], -value);
    ++entries;
  });
  nlp_.work().add(WorkCount::solved_entry, entries);
}

void Basis::reduce(SparseVector& v) {
  bool touches_basis = false;
  v.for_each([&](int j, double value) {
    if (iterate_.role[j] != Role::basic) return;
    work_.set(position_[j], value);
    touches_basis = true;
  });
  if (!touches_basis) return;
  lu_.btran(work_);
  std::size_t entries = 1;
  work_.drain([&](int k, double multiplier) {
    const int i = lu_.pivot_row[k];
    subtract(v, multiplier, nlp_.rows()[i]);
    v.add(nlp_.slack(i), multiplier);
    entries += nlp_.rows()[i].size();
  });
  nlp_.work().add(WorkCount::solved_entry, static_cast<double>(entries));
}

bool Basis::exchange(int leaving, Role leaving_role, int entering, double pivot) {
  const int k = position_[leaving];
  const bool drifted = !(std::abs(solved_column(entering)[k] + pivot) <= tolerance::pivot_drift * std::abs(pivot));
  if (drifted) {
    lu_.head[k] = entering;
  } else {
    lu_.replace(k, entering, column_);
  }
  position_[entering] = k;
  iterate_.role[entering] = Role::basic;
  iterate_.role[leaving] = leaving_role;
  column_owner_ = none;
  return !(drifted || lu_.needs_refactorisation()) || factorise();
}

void Basis::improve_conditioning(double growth) {
  const auto is_candidate = [](Role role) { return role == Role::held || role == Role::superbasic; };
  if (std::ranges::count_if(std::span(iterate_.role).first(nlp_.variable_count()), is_candidate) > most_candidates)
    return;
  for (int j = 0; j < nlp_.variable_count(); ++j) {
    if (!is_candidate(iterate_.role[j])) continue;
    if (nlp_.row_count() > many_rows && effort_.out_of_time()) return;
    Entry fastest, fastest_fixed;
    solved_column(j).for_each([&](int k, double value) {
      const int basic = lu_.head[k];
      const bool fixed = iterate_.is_fixed(basic);
      // The slack of an inactive row follows the others exactly, however fast.
      if (!fixed && basic >= nlp_.variable_count()) return;
      Entry& best = fixed ? fastest_fixed : fastest;
      if (std::abs(value) > std::abs(best.value)) best = {basic, -value};
    });
    const double pace = std::max(1.0, std::abs(fastest.value));
    const bool frees_row = std::abs(fastest_fixed.value) * growth > pace;
    if (!frees_row && pace <= growth) continue;
    const auto [leaving, pivot] = frees_row ? fastest_fixed : fastest;
    exchange(leaving, iterate_.resting_role(leaving, iterate_.z[leaving]), j, pivot);
  }
}

}  // namespace minlp::grg

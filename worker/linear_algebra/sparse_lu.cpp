#include "worker/linear_algebra/sparse_lu.hpp"

#include <cmath>

#include "worker/linear_algebra/tolerances.hpp"

namespace minlp::grg {
namespace {

constexpr int most_updates = 100;
// A factorisation costs about as much as this many passes over its entries.
constexpr int factorisation_passes = 12;

}  // namespace

void SparseLu::ftran(SparseVector& v) const {
  if (!lower_columns.entries.empty()) v.sweep_up([&](int k, double value) { subtract(v, value, lower_columns[k]); });
  v.sweep_down([&](int k, double value) {
    value *= inverse_diagonal[k];
    v.overwrite(k, value);
    subtract(v, value, upper_columns[k]);
  });
  for (int e = 0; e < etas.size(); ++e) {
    const auto [position, inverse_pivot] = eta_pivots[e];
    if (v[position] == 0) continue;
    const double value = v[position] * inverse_pivot;
    v.overwrite(position, value);
    subtract(v, value, etas[e]);
  }
}

void SparseLu::btran(SparseVector& v) const {
  for (int e = etas.size() - 1; e >= 0; --e) {
    const auto [position, inverse_pivot] = eta_pivots[e];
    double value = v[position];
    double magnitude = 0;
    for (const Entry& entry : etas[e]) {
      const double term = entry.value * v[entry.index];
      value -= term;
      magnitude += std::abs(term);
    }
    if (std::abs(value) <= tolerance::roundoff * magnitude) value = 0;
    if (value != 0 || v[position] != 0) v.set(position, value * inverse_pivot);
  }
  v.sweep_up([&](int k, double value) {
    value *= inverse_diagonal[k];
    v.overwrite(k, value);
    subtract(v, value, upper_rows[k]);
  });
  if (!lower_rows.entries.empty()) v.sweep_down([&](int k, double value) { subtract(v, value, lower_rows[k]); });
}

void SparseLu::replace(int position, int column, const SparseVector& solved) {
  const double negligible = tolerance::roundoff * std::fmin(1.0, std::abs(solved[position]));
  solved.for_each([&](int k, double value) {
    if (k != position && std::abs(value) > negligible) etas.add(k, value);
  });
  etas.close();
  update_work += etas.entry_count();
  eta_pivots.push_back({position, 1 / solved[position]});
  head[position] = column;
}

bool SparseLu::needs_refactorisation() const {
  const int factor_size = static_cast<int>(head.size()) + lower_columns.entry_count() + upper_columns.entry_count();
  return etas.size() >= most_updates || update_work > factorisation_passes * (factor_size + most_updates);
}

}  // namespace minlp::grg

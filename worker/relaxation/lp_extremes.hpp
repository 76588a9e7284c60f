#pragma once

#include <memory>
#include <span>
#include <vector>

#include "worker/lp/dual_simplex.hpp"
#include "worker/node_solver.hpp"

namespace minlp {

/// Minimises other objectives over an LP, and gives the LP back with its own costs and vertex.
class LpExtremes {
 public:
  LpExtremes(SearchContext& context, DualSimplex& simplex) : context_(context), simplex_(simplex) {}
  LpExtremes(const LpExtremes&) = delete;
  LpExtremes& operator=(const LpExtremes&) = delete;
  ~LpExtremes();

  /// Proved: infinity if the LP is infeasible, and -infinity if nothing was found.
  double lowest(std::span<const LinearTerm> terms);
  /// Whether the last call ended at a feasible vertex.
  bool is_feasible() const { return is_feasible_; }
  /// The LP's bounds have changed.
  void forget_vertex() { is_feasible_ = false; }

 private:
  LpResult counted(LpResult result);

  SearchContext& context_;
  DualSimplex& simplex_;
  std::shared_ptr<const LpBasis> basis_;
  std::vector<LinearTerm> cost_;
  bool is_feasible_ = false;
};

}  // namespace minlp

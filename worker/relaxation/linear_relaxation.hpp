#pragma once

#include <memory>
#include <span>
#include <vector>

#include "worker/domain/node_domain.hpp"
#include "worker/relaxation/convex/formulation.hpp"
#include "worker/relaxation/cut_lp.hpp"
#include "worker/relaxation/extended_model.hpp"
#include "worker/relaxation/lazy_disjunctions.hpp"
#include "worker/relaxation/relaxation.hpp"

namespace minlp {

/// The LP of an extended model on the domain's box. It starts with the linear rows, and the handlers add the rest.
/// Its columns are the extended model's, and then one for each convex summand.
class LinearRelaxation final : public Relaxation {
 public:
  /// The references must outlive this.
  LinearRelaxation(SearchContext& context, const ExtendedModel& extended, NodeDomain& domain, Nogoods& nogoods,
                   std::vector<Disjunction> disjunctions);

  /// Scales the LP for the root's box, its last point and the incumbent.
  void choose_units();
  /// Takes the domain's box, and the basis and the local rows of a node whose box holds it. Without a basis it goes on
  /// from the present vertex, and drops all local rows.
  void start_from(const std::shared_ptr<const WarmStart>& start);
  /// Takes the domain's box, and stays at its vertex.
  void follow_domain();
  NlpResult resolve(double cutoff, std::int64_t iteration_limit = std::numeric_limits<std::int64_t>::max());
  /// For strong branching: solves in the part of the domain's box that the changes leave. It need not update point().
  NlpResult try_within(std::span<const BoundChange> changes, const std::shared_ptr<const WarmStart>& start,
                       double cutoff, std::int64_t iteration_limit);
  /// Brings point() up to the present vertex.
  void read_point() { lp_.read_point(point_); }

  /// All the columns.
  std::span<const double> point() const { return point_; }
  const Formulation& formulation() const { return formulation_; }
  /// Whether the LP has some rows only at the nodes that switch them on.
  bool has_lazy_rows() const { return !lazy_.empty(); }
  CutLp& lp() { return lp_; }
  const CutLp& lp() const { return lp_; }

  /// Within the domain's box.
  NlpResult solve(const NlpRequest& request) override;
  std::span<const double> x() const override { return point().first(variable_count_); }
  std::span<const double> reduced_gradient() override { return lp_.simplex().reduced_costs().first(variable_count_); }
  std::shared_ptr<const WarmStart> warm_start() override { return lp_.warm_start(); }
  bool is_exact() const override { return false; }

 private:
  Interval bounds_of_column(int column) const;
  void set_bounds(int column, Interval bounds);
  void copy_box(int first_column);

  SearchContext& context_;
  const ExtendedModel& extended_;
  const NodeDomain& domain_;
  const int variable_count_;
  Formulation formulation_;
  LazyDisjunctions lazy_;
  CutLp lp_;
  std::vector<double> point_;
  bool has_limits_ = false;
};

}  // namespace minlp

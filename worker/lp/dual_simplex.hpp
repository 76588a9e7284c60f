#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>
#include <optional>
#include <random>
#include <span>
#include <vector>

#include "common/search/stop_rule.hpp"
#include "worker/lp/basis_factor.hpp"
#include "worker/lp/linear_program.hpp"
#include "worker/lp/lp_result.hpp"
#include "worker/lp/matrix_products.hpp"
#include "worker/lp/ratio_test.hpp"
#include "worker/lp/safe_bound.hpp"
#include "worker/lp/tolerances.hpp"
#include "worker/lp/violations.hpp"

namespace minlp {

/// Steepest edge makes an iteration about half as dear again. It pays in long solves and where rows change at each
/// node, and not in the short solves of a convex model's tree. Under `devex` it is still used while solves are long.
enum class Pricing : std::uint8_t { devex, steepest_edge };

/// The dual simplex method in row form: a vertex is as many active constraints as there are columns, and a step
/// exchanges one of them for a violated one. Cuts therefore come and go without a new factorisation.
class DualSimplex {
 public:
  DualSimplex(std::vector<double> cost, std::span<const LpRow> rows);
  DualSimplex(const DualSimplex&) = delete;
  DualSimplex& operator=(const DualSimplex&) = delete;

  const LinearProgram& lp() const { return lp_; }
  void set_bounds(int column, double lower, double upper) { lp_.set_bounds(column, lower, upper); }
  /// The columns' usual magnitudes, as powers of two. Tolerances are relative to them.
  void set_units(std::span<const double> units);
  /// As in LinearProgram.
  void set_parameters(std::vector<char> is_parameter) { lp_.set_parameters(std::move(is_parameter)); }
  void set_pricing(Pricing pricing) { pricing_ = pricing; }
  /// Of the perturbations, which decide between equally good vertices.
  void set_seed(std::uint64_t seed) { random_.seed(seed + 1); }
  /// As in SafeBound. The steps do not see them, since implied bounds would make the vertices degenerate.
  void set_limits(std::vector<Interval> limits) { safe_bound_.set_limits(std::move(limits)); }
  int add_cut(const LpRowPointer& cut);
  /// They must be inactive.
  void remove_cuts(std::span<const int> cuts);

  /// Goes on from the present vertex. `bound`, `cutoff` and `infeasible` rest on a SafeBound.
  LpResult solve(double cutoff, std::int64_t iteration_limit, const StopRule& stop);

  /// Replaces the costs.
  void set_cost(std::span<const LinearTerm> terms);
  /// As solve, after a change of the costs alone: primal steps lead from the present vertex, which is feasible.
  LpResult solve_primal(std::int64_t iteration_limit, const StopRule& stop);

  /// The activity of each constraint; the first are the columns' values.
  std::span<const double> values() const { return scaled().has_units() ? values_ : vertex_.values; }
  bool is_active(int constraint) const { return vertex_.sides[constraint] != Side::inactive; }
  /// Where an active constraint is held.
  double level(int constraint) const { return scaled_level(constraint) * scaled().unit(constraint); }
  /// Those that go with the last solve's bound.
  std::span<const double> reduced_costs() const { return safe_bound_.reduced_costs(); }
  /// The multipliers of the rows that the last bound or certificate rests on.
  std::span<const LinearTerm> row_multipliers() const { return row_multipliers_; }
  bool rests_on_local_rows() const;
  /// After `infeasible`: by how much the certificate holds. The reduced costs are then the certificate's.
  double infeasibility() const { return infeasibility_; }
  /// The rows' share in the combination of active constraints that gives a column: its row of the simplex tableau.
  std::span<const LinearTerm> tableau_row(int column);

  /// The present vertex. Going back to the one that was last saved or loaded needs no factorisation.
  std::shared_ptr<const LpBasis> save();
  /// The LP's local rows become those of the basis.
  void load(const std::shared_ptr<const LpBasis>& basis);
  void remove_local_rows();

  /// A running, repeatable count of the entries touched. One unit is about a nanosecond.
  std::int64_t work() const;

 private:
  /// Scaled, and by constraint.
  struct Vertex {
    std::vector<Side> sides;
    std::vector<double> values;
    std::vector<double> multipliers;  ///< For the working cost; zero where inactive.
    std::vector<double> weights;      ///< Estimates of the squared lengths of the dual edges.
    double objective = 0;             ///< For the true cost.
  };
  enum class Step : std::uint8_t { taken, no_pivot, inaccurate };
  /// Whether active constraints change sides to make the vertex dual feasible.
  enum class Sides : std::uint8_t { by_multiplier, kept };
  /// What one call of solve() is held to, and has used.
  struct Run {
    double cutoff;
    std::int64_t iteration_limit;
    const StopRule& stop;
    double next_cutoff_check = cutoff;
    LpResult result;
    int recoveries = 0;
    std::int64_t checked_iterations = 0;  ///< The values were last compared with their levels after so many.
    std::int64_t next_sifting = 0;        ///< In work of pricing.
    int sifting_rounds = 0;
  };

  const ScaledProgram& scaled() const { return lp_.scaled(); }
  double range(int constraint) const { return scaled().upper(constraint) - scaled().lower(constraint); }

  // dual_simplex.cpp: the course of a solve, and its proofs.
  LpStatus iterate(Run& run);
  bool reaches_cutoff(Run& run);
  std::optional<LpStatus> reason_to_stop(Run& run);
  std::optional<LpStatus> finish_feasible(Run& run);
  std::optional<LpStatus> leave_artificial_bounds(Run& run);
  std::optional<LpStatus> recover(Step step, int entering, Run& run);
  void tidy_up(const Run& run);
  bool proves_infeasible(int entering);
  double proved_bound();
  double bound_of(std::span<const LinearTerm> scaled_multipliers, bool with_cost);
  void unscale_multipliers(std::span<const LinearTerm> scaled_multipliers);

  // dual_steps.cpp: one iteration.
  Step dual_step(int entering);
  void find_pivot_row(int constraint);
  const RatioTest::Breakpoint* choose_leaving(double sign, double violation);
  void flip_passed_bounds();
  void find_rates(BasisFactor::Solve kind);
  void find_pivot_column(int constraint);
  double rate_of(int constraint) const;
  void move(double step, double unit_weight = 0);
  void note_if_violated(int i) {
    const double value = vertex_.values[i];
    const double amount = std::max(scaled().lower(i) - value, value - scaled().upper(i));
    const bool counts = amount > lp_tolerance::primal + lp_tolerance::relative_primal * std::abs(value);
    if (counts && !is_active(i)) {
      violated_.set(i, amount, vertex_.weights[i]);
    } else {
      violated_.remove(i);
    }
  }

  // edge_weights.cpp
  void choose_pricing(bool by_steepest_edge);
  void reset_weights();
  double first_weight(int constraint) const;
  void update_weights(int entering, int leaving, double pivot);

  // primal_steps.cpp
  LpStatus iterate_primal(Run& run);
  void start_primal_pricing();
  void note_if_attractive(int constraint);
  Step primal_step(int leaving);
  int choose_blocking(int leaving, double direction);
  double distance_to_bound(int constraint, double rate) const;

  // costs.cpp
  void note_cost();
  void compute_multipliers();
  void shift_cost(int constraint, double shift);
  void perturb();
  void restore_cost();

  // sifting.cpp
  std::int64_t matrix_pass_work() const;
  void sift(Run& run);
  bool rank_columns();
  bool restrict_pricing(const Run& run);

  // crash.cpp
  void crash();

  // vertex.cpp: the upkeep between iterations and between solves.
  void start_from_bounds();
  bool refactorise(const StopRule& stop = {}, Sides sides = Sides::by_multiplier);
  void follow_bounds(Sides sides = Sides::by_multiplier);
  bool collect_level_changes(Sides sides);
  void choose_finite_side(int constraint);
  bool choose_side(int constraint);
  bool is_artificial(int column) const;
  double scaled_level(int constraint) const;
  void publish_values();
  void resize();

  // saved_bases.cpp
  void mark(std::shared_ptr<const LpBasis> basis);
  void return_to_mark();
  void remove_inactive_local_rows(std::span<const int> constraints);

  LinearProgram lp_;
  Pricing pricing_ = Pricing::devex;
  BasisFactor factor_;
  MatrixProducts products_;
  RatioTest ratio_test_;
  SafeBound safe_bound_;
  std::minstd_rand random_;

  std::vector<LinearTerm> cost_terms_;       ///< Scaled.
  std::vector<double> cost_, working_cost_;  ///< Scaled; the latter with shifts and perturbations.
  double cost_scale_ = 0;
  bool is_shifted_ = false;
  bool may_shift_ = true;
  int degeneracy_ = 0;  ///< Rises with each step that gains nothing, and falls with the others.

  Vertex vertex_;
  std::vector<double> values_;   ///< Not scaled; kept only if there are units.
  bool has_local_rows_ = false;  ///< Ever.
  bool needs_factors_ = true;
  bool is_cold_ = true;        ///< No basis was found or loaded yet.
  bool has_gone_far_ = false;  ///< The values went by way of an artificial bound and have lost digits.
  double artificial_bound_ = lp_tolerance::artificial_bound;
  bool by_steepest_edge_ = true;
  double mean_iterations_ = 0;
  Violations violated_;
  Violations attractive_;               ///< The active constraints that a primal step would gain by releasing.
  std::vector<double> primal_weights_;  ///< Devex estimates of the squared lengths of the primal edges.

  std::vector<char> is_set_aside_;  ///< By column, while the products are restricted.
  std::vector<int> working_set_;
  std::vector<std::pair<double, int>> ranking_;

  std::shared_ptr<const LpBasis> marked_basis_;  ///< Null once the factors no longer lead back to it.
  Vertex marked_vertex_;
  int marked_updates_ = 0;
  bool is_at_mark_ = false;
  std::vector<int> added_since_mark_;

  std::vector<LinearTerm> pivot_row_;  ///< By active constraint, the rows first.
  std::size_t pivot_row_rows_ = 0;
  std::vector<LinearTerm> changes_;  ///< Of active constraints.
  std::vector<LinearTerm> rates_;    ///< At which the changes move all constraints, the columns first.
  std::vector<LinearTerm> scratch_terms_;
  std::vector<double> cross_terms_;
  std::vector<int> scratch_constraints_;
  int capacity_ = 0;

  std::vector<LinearTerm> row_multipliers_;
  double infeasibility_ = 0;
  std::int64_t work_ = 0;
  std::int64_t recomputation_work_ = 0;  ///< Of the multipliers and values after the last factorisation.
  std::int64_t next_stop_check_ = 0;
};

}  // namespace minlp

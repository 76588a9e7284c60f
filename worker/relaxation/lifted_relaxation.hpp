#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "worker/relaxation/convex/tangents.hpp"
#include "worker/relaxation/cut_lp.hpp"
#include "worker/relaxation/estimators/piece_cuts.hpp"
#include "worker/relaxation/relaxation.hpp"

namespace minlp {

/// The linear relaxation of a nonconvex problem on the domain's box: the lifting's rows, and estimators and cuts as
/// the LP's points call for them.
class LiftedRelaxation final : public Relaxation {
 public:
  /// Which cuts a round looks for.
  enum class Round : std::uint8_t {
    estimators,  ///< Those that define the relaxation.
    tree,        ///< Also the pool, and the families that have been paying.
    root,        ///< All, and mixed-integer cuts. The box must be the root's.
  };

  /// The domain is at its root. All must outlive this.
  LiftedRelaxation(SearchContext& context, const Lifting& lifting, const NodeDomain& domain, Nogoods& nogoods);

  /// Scales the LP for the root's box, its last point and the incumbent.
  void choose_units();
  /// Takes the basis and the local rows of a node whose box holds the domain's, or else drops all local rows.
  void start_from(const std::shared_ptr<const WarmStart>& start);
  /// On the domain's box.
  NlpResult resolve(double cutoff, std::int64_t iteration_limit = std::numeric_limits<std::int64_t>::max());
  /// Adds cuts that the last point violates. False if there are none.
  bool separate(Round round, double tolerance);
  /// Brings the LP up to the domain's box, with the estimators that its present vertex violates.
  void tighten_at_vertex(double tolerance);
  /// The round that was last separated raised the bound by this share of the gap.
  void credit(double share_of_gap);
  /// Adds the tangents at a point of the model.
  void linearise_at(std::span<const double> x);

  /// All the columns.
  std::span<const double> point() const { return point_; }
  std::span<const Need> needs() const { return needs_; }
  CutLp& lp() { return lp_; }
  const CutLp& lp() const { return lp_; }

  /// Within the domain's box.
  NlpResult solve(const NlpRequest& request) override;
  std::span<const double> x() const override { return point().first(lifting_.variable_count()); }
  std::span<const double> reduced_gradient() override { return lp_.simplex().reduced_costs().first(x().size()); }
  std::shared_ptr<const WarmStart> warm_start() override { return lp_.warm_start(); }
  bool is_exact() const override { return false; }

 private:
  struct Family {
    std::string_view name;
    std::unique_ptr<Separator> separator;
    Tally* tally;
    bool is_optional;
    double credit = 0;  ///< An optional family runs in the tree while this is positive, and else now and then.
    int skips = 0;
    int root_calls = 0;
    int failures = 0;      ///< In a row. At the root they make its calls rarer.
    bool has_cut = false;  ///< In the last round.
  };

  void add_family(std::string_view name, std::unique_ptr<Separator> separator, bool is_optional);
  std::vector<Need> prepare_tangents();
  std::vector<char> prepare_cones();
  bool run(Family& family, const LiftedPoint& point);
  void set_bounds(int column, Interval bounds);
  void copy_box();
  void read_point();

  SearchContext& context_;
  const Lifting& lifting_;
  const NodeDomain& domain_;
  CutLp lp_;
  std::vector<Need> needs_;
  Formulation convex_parts_;
  std::optional<Tangents> tangents_;
  PieceCuts* piece_cuts_ = nullptr;
  std::vector<Family> families_;
  std::vector<double> point_;
  std::vector<LpRow> found_;
};

}  // namespace minlp

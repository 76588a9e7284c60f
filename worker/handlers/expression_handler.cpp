// The pieces w = g(arguments) of a lifting. Estimators on the node's box relax them, and spatial branching enforces
// what is not convex there (Smith and Pantelides, 1999).
#include <algorithm>
#include <cmath>
#include <optional>

#include "worker/handlers/lifted_cuts.hpp"
#include "worker/handlers/piece_propagator.hpp"
#include "worker/handlers/spatial_candidates.hpp"
#include "worker/relaxation/convex/tangents.hpp"
#include "worker/relaxation/estimators/piece_cuts.hpp"
#include "worker/relaxation/estimators/switched_cuts.hpp"
#include "worker/tolerances.hpp"
#include "worker/work_rates.hpp"

namespace minlp {
namespace {

class TangentCuts final : public Separator {
 public:
  explicit TangentCuts(Tangents& tangents) : tangents_(tangents) {}
  void separate(const LiftedPoint& point, std::vector<LpRow>& cuts) override {
    tangents_.separate(point.x, point.tolerance, cuts);
  }

 private:
  Tangents& tangents_;
};

class ExpressionHandler final : public Handler {
 public:
  ExpressionHandler(const HandlerContext& context, std::shared_ptr<const std::vector<char>> is_cone)
      : context_(context),
        lifting_(*context.extended.lifting()),
        domain_(context.domain),
        is_cone_(std::move(is_cone)),
        propagator_(lifting_, domain_),
        candidates_(lifting_, domain_),
        tally_(tally_of(context.search.profile(), "propagator/pieces")) {}

  bool propagate(NodeDomain::Mark since, double /*cutoff*/) override {
    TimedCall call(tally_);
    const NodeDomain::Mark before = domain_.mark();
    const bool is_feasible = charged(propagator_.run(since));
    call.succeeds_if(!is_feasible || domain_.mark() > before);
    return is_feasible;
  }

  bool propagate_all(double /*cutoff*/) override { return charged(propagator_.run_all()); }

  void attach(LinearRelaxation& relaxation) override {
    lp_ = &relaxation.lp();
    auto piece_cuts = std::make_unique<PieceCuts>(lifting_, enforced_);
    piece_cuts_ = piece_cuts.get();
    families_.emplace_back(context_, "separator/estimators", std::move(piece_cuts), work_of_a_pass());
    enforced_ =
        enforced_sides_of(lifting_, domain_.root(), std::vector<EnforcedSides>(lifting_.column_count()), *is_cone_);
    enforced_ = enforced_sides_of(lifting_, domain_.root(), prepare_tangents(), *is_cone_);
    if (context_.search.options().levers.perspective) prepare_switched_cuts();
  }

  void focus() override {
    for (const auto& piece : lifting_.pieces) piece->focus(root_box_of(*piece));
  }

  bool wants_round(const CutRound& round) const override { return wants_lifted_cuts(round); }

  bool separate(const CutRound& round) override {
    bool has_cuts = round.stage == CutRound::Stage::strengthen && linearise_at_new_incumbent();
    for (CutFamily& family : families_) has_cuts = family.separate(round, *lp_) || has_cuts;
    for (const auto& piece : lifting_.pieces) context_.search.charge(work_rate::curve_step * piece->take_work());
    return has_cuts;
  }

  void linearise_at(std::span<const double> x) override {
    piece_cuts_->linearise_at({x, domain_, 0}, found_);
    if (tangents_) tangents_->linearise_at(x.first(lifting_.variable_count()), found_);
    lp_->check(found_, "separator/tangents");
    lp_->add(found_);
  }

  void note_optimum() override { candidates_.weigh(lp_->simplex()); }

  /// Where little is lifted, discrete branchings come first, unless the LP had no optimum to judge them by.
  void enforce(const RelaxedPoint& point, Candidates& candidates) override {
    const bool competes = context_.extended.is_spatial() && candidates.case_ends.empty();
    if (!point.is_from_lp || (point.is_optimal && !candidates.is_integral() && !competes)) return;
    context_.search.charge(work_of_a_pass());
    if (point.strictness == Strictness::last_resort) return offer_anything(point.x, candidates);
    const bool is_fine = point.strictness == Strictness::fine;
    std::ranges::copy(candidates_.find(point.x, enforced_,
                                       is_fine ? search_tolerance::fine_branching : search_tolerance::usual_branching),
                      std::back_inserter(candidates.spatial));
    if (!candidates_.are_all_convex()) candidates.has_nonconvex_violation = true;
  }

  void list_nonconvex_columns(std::vector<int>& columns) const override {
    for (const auto& piece : lifting_.pieces) {
      const std::vector<Interval> box = root_box_of(*piece);
      const auto is_hard = [&](EstimatorSide side) {
        return enforced_[piece->result()].has(side) && !piece->is_convex(side, box);
      };
      if (!is_hard(EstimatorSide::under) && !is_hard(EstimatorSide::over)) continue;
      std::ranges::copy(piece->columns().subspan(1), std::back_inserter(columns));
    }
  }

 private:
  double work_of_a_pass() const { return work_rate::separated_piece * static_cast<double>(lifting_.pieces.size()); }

  bool charged(bool result) {
    const std::int64_t visits = propagator_.visits();
    context_.search.charge(work_rate::propagated_piece *
                           static_cast<double>(visits - std::exchange(charged_visits_, visits)));
    return result;
  }

  std::vector<Interval> root_box_of(const Piece& piece) const {
    std::vector<Interval> box;
    for (const int column : piece.columns()) box.push_back(domain_.root()[column]);
    return box;
  }

  /// Along a chain that is convex but for its spelling, these tangents close the gap at once. Those at the LP's own
  /// points take a round for every few links.
  bool linearise_at_new_incumbent() {
    const Solution* incumbent = context_.search.incumbent();
    if (incumbent == nullptr || incumbent->objective >= linearised_objective_) return false;
    linearised_objective_ = incumbent->objective;
    const std::vector<double> x = lifting_.lifted_point(incumbent->x);
    if (std::ranges::any_of(x, [](double value) { return std::isnan(value); })) return false;
    const int before = lp_->simplex().lp().cut_count();
    piece_cuts_->bracket({x, domain_, 0}, found_);
    linearise_at(x);
    return lp_->simplex().lp().cut_count() > before;
  }

  void prepare_switched_cuts() {
    switched_ = find_switched_pieces(lifting_, enforced_, lp_->implications(), domain_.root());
    if (switched_.empty()) return;
    families_.emplace_back(context_, "separator/switched_estimators",
                           std::make_unique<SwitchedCuts>(switched_, enforced_),
                           work_rate::separated_piece * static_cast<double>(switched_.size()));
  }

  /// The point meets all sides that were thought to need enforcing.
  void offer_anything(std::span<const double> x, Candidates& candidates) {
    const std::vector<EnforcedSides> all(lifting_.column_count(), {true, true});
    if (const auto splits = candidates_.find(x, all, search_tolerance::fine_branching); !splits.empty()) {
      candidates.spatial.assign(1, splits.front());
      return;
    }
    std::vector<int> arguments;
    for (const auto& piece : lifting_.pieces) {
      std::ranges::copy(piece->columns().subspan(1), std::back_inserter(arguments));
    }
    offer_widest(domain_, arguments, x, candidates);
  }

  /// A column gets the tangents of its whole expression where the pieces cannot give them: if a piece in it is not
  /// convex, or if a binary switches it off. Returns the sides that they settle.
  std::vector<EnforcedSides> prepare_tangents() {
    const bool has_perspective = context_.search.options().levers.perspective;
    std::vector<EnforcedSides> settled(lifting_.column_count());
    const std::vector<EnforcedSides> convex = convex_sides_of(lifting_, domain_.root());
    std::vector<char> is_seen(lifting_.column_count());
    const auto is_switched = [&](int j) {
      return has_perspective && j < lifting_.variable_count() &&
             std::ranges::any_of(lp_->implications().on(j), [](const Implication& by) { return by.lower >= by.upper; });
    };
    for (const auto& [column, scale, expression, curvature] : lifting_.curved) {
      const double sign = curvature == Curvature::convex ? 1 : -1;
      const EstimatorSide side = sign * scale > 0 ? EstimatorSide::under : EstimatorSide::over;
      if (!enforced_[column].has(side) || lifting_.piece_of[column] < 0 || std::exchange(is_seen[column], 1) != 0)
        continue;
      const Piece& piece = *lifting_.pieces[lifting_.piece_of[column]];
      if (convex[column].has(side) && !is_switched(piece.columns()[1])) continue;
      convex_parts_.constraints.push_back({sign, expression, {{column, -sign * scale}}, 0});
      (side == EstimatorSide::under ? settled[column].under : settled[column].over) = true;
    }
    if (convex_parts_.constraints.empty()) return settled;
    convex_parts_.graph = lifting_.source.graph;
    Tangents& tangents = tangents_.emplace(lifting_.source, convex_parts_, domain_.root());
    if (has_perspective) tangents.find_switches(lp_->implications());
    tangents.start(found_);
    lp_->check(found_, "separator/tangents");
    lp_->add(found_);
    families_.emplace_back(context_, "separator/tangents", std::make_unique<TangentCuts>(tangents), work_of_a_pass());
    return settled;
  }

  const HandlerContext context_;
  Lifting& lifting_;
  NodeDomain& domain_;
  std::shared_ptr<const std::vector<char>> is_cone_;
  PiecePropagator propagator_;
  SpatialCandidates candidates_;
  Tally& tally_;
  std::int64_t charged_visits_ = 0;

  CutLp* lp_ = nullptr;
  std::vector<EnforcedSides> enforced_;
  Formulation convex_parts_;
  std::optional<Tangents> tangents_;
  PieceCuts* piece_cuts_ = nullptr;
  std::vector<SwitchedPiece> switched_;
  std::vector<CutFamily> families_;
  std::vector<LpRow> found_;
  double linearised_objective_ = infinity;  ///< Of the last incumbent whose tangents were added.
};

}  // namespace

void add_expression_handlers(const HandlerContext& context, Handlers& handlers) {
  const Lifting* lifting = context.extended.lifting();
  if (lifting == nullptr) return;
  const auto is_cone = std::make_shared<std::vector<char>>(lifting->source.rows.size());
  if (context.search.options().levers.cones) handlers.push_back(make_cone_handler(context, is_cone));
  handlers.push_back(std::make_unique<ExpressionHandler>(context, is_cone));
  if (!lifting->products.empty()) handlers.push_back(make_quadratic_handler(context));
}

}  // namespace minlp

// Functions that are convex on the whole box. Tangents enforce them (Duran and Grossmann, 1986).
#include <algorithm>
#include <optional>

#include "common/model/algebra/terms.hpp"
#include "common/model/linear_model.hpp"
#include "worker/handlers/handler.hpp"
#include "worker/handlers/spatial_candidates.hpp"
#include "worker/relaxation/convex/tangents.hpp"
#include "worker/tolerances.hpp"
#include "worker/work_rates.hpp"

namespace minlp {
namespace {

/// In the tree the violation that is worth a tangent follows the node's relative gap.
constexpr double violation_for_each_gap = 0.3;

// Kelley's cutting planes at the root.
constexpr int most_tangent_rounds = 50;
constexpr int most_stalled_tangent_rounds = 3;

// Rounds at other nodes. A second one at a fractional point needs the first to have closed a share of the gap.
constexpr int most_fine_tangent_rounds = 30;
constexpr int most_integral_rounds = 5;
constexpr int most_fractional_rounds = 2;
constexpr double least_share_for_second_round = 0.1;

class ConvexHandler final : public Handler {
 public:
  explicit ConvexHandler(const HandlerContext& context)
      : search_(context.search), domain_(context.domain), tally_(tally_of(search_.profile(), "separator/tangents")) {}

  void attach(LinearRelaxation& relaxation) override {
    lp_ = &relaxation.lp();
    Tangents& tangents = tangents_.emplace(domain_.model(), relaxation.formulation(), domain_.root());
    if (search_.options().levers.perspective) tangents.find_switches(lp_->implications());
    tangents.start(found_);
    add_found();
  }

  bool wants_round(const CutRound& round) const override {
    switch (round.stage) {
      case CutRound::Stage::approach:
        return round.index() < most_tangent_rounds &&
               !round.has_stalled(most_stalled_tangent_rounds,
                                  search_tolerance::least_tangent_gain * std::abs(round.objective));
      case CutRound::Stage::node:
        if (round.is_fine) return round.index() < most_fine_tangent_rounds;
        if (round.is_integral) return round.index() < most_integral_rounds;
        return round.index() < most_fractional_rounds &&
               !round.has_stalled(1, least_share_for_second_round * round.gap);
      case CutRound::Stage::renew:
        // OBBT goes where no tangent has been.
        return round.is_spatial;
      default:
        return false;
    }
  }

  bool separate(const CutRound& round) override {
    TimedCall call(tally_);
    tangents_->separate(round.x, violation_for(round), found_);
    search_.charge(work_rate::separated_tangent_term * domain_.model().graph.size());
    return call.succeeds_if(add_found());
  }

  void linearise_at(std::span<const double> x) override {
    tangents_->linearise_at(x, found_);
    add_found();
  }

  /// Where tangents converge too slowly, as at a kink, a smaller box helps them.
  void enforce(const RelaxedPoint& point, Candidates& candidates) override {
    if (point.strictness != Strictness::last_resort || !point.is_from_lp || !candidates.empty()) return;
    const Model& model = domain_.model();
    std::vector<int> variables;
    for (int i = 0; i <= model.row_count(); ++i) {
      if (model.function(i).is_linear()) continue;
      std::ranges::copy(variables_of(model.graph, model.function(i).nonlinear), std::back_inserter(variables));
    }
    offer_widest(domain_, variables, point.x, candidates);
  }

  int largest_convex_dimension() const override { return tangents_->largest_dimension(); }

 private:
  static double violation_for(const CutRound& round) {
    if (round.stage != CutRound::Stage::node || !round.is_solved) return search_tolerance::violation_at_root;
    if (round.is_fine) return search_tolerance::violation_when_fine;
    if (round.is_integral) return search_tolerance::violation_when_integral;
    const double size = std::abs(round.objective);
    const double violation = size > 0 ? violation_for_each_gap * round.gap / size : infinity;
    return std::clamp(violation, search_tolerance::finest_violation_in_tree,
                      search_tolerance::coarsest_violation_in_tree);
  }

  bool add_found() {
    lp_->check(found_, "separator/tangents");
    return lp_->add(found_);
  }

  SearchContext& search_;
  const NodeDomain& domain_;
  Tally& tally_;
  CutLp* lp_ = nullptr;
  std::optional<Tangents> tangents_;
  std::vector<LpRow> found_;
};

}  // namespace

void add_convex_handler(const HandlerContext& context, Handlers& handlers) {
  const Model& model = context.extended.model();
  if (has_only_linear_functions(model)) return;
  handlers.push_back(std::make_unique<ConvexHandler>(context));
}

}  // namespace minlp

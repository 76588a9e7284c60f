#include "worker/handlers/tail_handler.hpp"

#include <algorithm>
#include <optional>

#include "common/model/algebra/terms.hpp"
#include "common/model/limits/tail_probe.hpp"
#include "worker/work_rates.hpp"

namespace minlp {
namespace {

// The work that the probes may take at first, and their share of the search's work after that.
constexpr double first_tail_work = 2e6;
constexpr double share_for_tails = 0.05;
constexpr double work_of_a_visit = 120;
// A probe that finds nothing visits each node so often.
constexpr double visits_in_a_probe = 12;

std::vector<Tail> tails_of_nonlinear_variables(const Model& model) {
  std::vector<ExprId> parts;
  for (int k = 0; k <= model.row_count(); ++k) {
    if (!model.function(k).is_linear()) parts.push_back(model.function(k).nonlinear);
  }
  std::vector<Tail> tails;
  for (const ExprId id : nodes_below(model.graph, parts)) {
    if (model.graph.node(id).op != Op::variable) continue;
    const int j = model.graph.node(id).index;
    if (model.variables[j].lower == -infinity) tails.push_back({j, -1});
    if (model.variables[j].upper == infinity) tails.push_back({j, 1});
  }
  return tails;
}

class TailHandler final : public Handler {
 public:
  TailHandler(const HandlerContext& context, std::vector<Tail> tails)
      : search_(context.search),
        model_(search_.problem().model),
        domain_(context.domain),
        tails_(std::move(tails)),
        work_of_a_probe_(work_of_a_visit * visits_in_a_probe * item_count(model_)),
        tally_(tally_of(search_.profile(), "propagator/tails")) {}

  bool propagate(NodeDomain::Mark /*since*/, double cutoff) override {
    if (!can_pay() || !list_open_tails()) return true;
    if (!probe_) probe_.emplace(model_);
    TimedCall call(tally_);
    const NodeDomain::Mark before = domain_.mark();
    const bool is_feasible = cut_each(cutoff) && (!list_open_tails() || open_.size() == 1 || cut_all(cutoff));
    call.succeeds_if(!is_feasible || domain_.mark() > before);
    return is_feasible;
  }

 private:
  bool can_pay() const {
    return work_ + work_of_a_probe_ <= first_tail_work + share_for_tails * work_in_a_second * search_.work_seconds();
  }

  bool list_open_tails() {
    open_.clear();
    std::ranges::copy_if(tails_, std::back_inserter(open_),
                         [&](Tail tail) { return (tail.sign * domain_.box()[tail.variable]).upper == infinity; });
    return !open_.empty();
  }

  double length_of(Tail tail, double cutoff, std::span<const Tail> shorter) {
    if (!can_pay()) return infinity;
    const std::int64_t visits = probe_->visits();
    const double length = probe_->length_of(tail, domain_.box(), cutoff, shorter);
    const double work = work_of_a_visit * static_cast<double>(probe_->visits() - visits);
    work_ += work;
    search_.charge(work);
    return length;
  }

  bool cut(Tail tail, double length) { return domain_.tighten(tail.variable, tail.sign * Interval{.upper = length}); }

  /// It goes on where the last call ran out of work.
  bool cut_each(double cutoff) {
    for (std::size_t k = 0; k < open_.size() && can_pay(); ++k) {
      const Tail tail = open_[turn_++ % open_.size()];
      if (!cut(tail, length_of(tail, cutoff, {}))) return false;
    }
    return true;
  }

  /// A point is farthest along one of the tails. That bounds x⁴ + y⁴ - x y, where neither tail ends by itself.
  bool cut_all(double cutoff) {
    double longest = 0;
    for (const Tail tail : open_) {
      longest = std::max(longest, length_of(tail, cutoff, open_));
      if (longest == infinity) return true;
    }
    return std::ranges::all_of(open_, [&](Tail tail) { return cut(tail, longest); });
  }

  SearchContext& search_;
  const Model& model_;
  NodeDomain& domain_;
  const std::vector<Tail> tails_;
  const double work_of_a_probe_;
  Tally& tally_;
  std::optional<TailProbe> probe_;
  std::vector<Tail> open_;
  std::size_t turn_ = 0;
  double work_ = 0;
};

}  // namespace

void add_tail_handler(const HandlerContext& context, Handlers& handlers) {
  if (context.extended.lifting() == nullptr || !context.search.options().levers.propagation) return;
  std::vector<Tail> tails = tails_of_nonlinear_variables(context.search.problem().model);
  if (!tails.empty()) handlers.push_back(std::make_unique<TailHandler>(context, std::move(tails)));
}

}  // namespace minlp

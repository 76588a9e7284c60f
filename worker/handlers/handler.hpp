#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "worker/domain/node_domain.hpp"
#include "worker/handlers/candidates.hpp"
#include "worker/handlers/cut_round.hpp"
#include "worker/relaxation/linear_relaxation.hpp"

namespace minlp {

/// How small a violation is worth a branch.
enum class Strictness : std::uint8_t {
  usual,
  fine,         ///< The node has had its fine cuts.
  last_resort,  ///< Nothing was offered, and yet the node is not closed: any violation, or any range that is left.
};

/// A relaxation's point, as the handlers enforce it.
struct RelaxedPoint {
  /// The LP's columns, or else the problem's variables. A handler may move it where neither a row nor the cost minds.
  std::span<double> x;
  bool is_from_lp = false;
  bool is_optimal = false;
  Strictness strictness = Strictness::usual;
};

/// What the handlers of one tree work on. All of it outlives them.
struct HandlerContext {
  SearchContext& search;
  const ExtendedModel& extended;
  NodeDomain& domain;
  Nogoods& nogoods;
};

/// Owns all constraints of one kind, and is called once for all of them (Achterberg, 2007). One for each thread.
class Handler {
 public:
  virtual ~Handler() = default;

  /// Narrows the domain from the changes since the mark. False proves that it has no point below the cutoff.
  virtual bool propagate(NodeDomain::Mark /*since*/, double /*cutoff*/) { return true; }
  /// The same from every constraint, at the root.
  virtual bool propagate_all(double cutoff) { return propagate(0, cutoff); }

  /// Once, when the tree gets an LP, which outlives the handler. The calls down to `note_optimum` come only after it.
  virtual void attach(LinearRelaxation& /*relaxation*/) {}
  /// The root's box has shrunk for good.
  virtual void focus() {}
  virtual bool wants_round(const CutRound& /*round*/) const { return false; }
  /// Adds cuts that the round's point violates to the LP. False if there are none.
  virtual bool separate(const CutRound& /*round*/) { return false; }
  /// The last round closed this share of the gap. Its LP took these nominal seconds.
  virtual void credit(double /*share_of_gap*/, double /*seconds*/) {}
  /// Adds the tangents at a point of the extended model that meets all constraints.
  virtual void linearise_at(std::span<const double> /*x*/) {}
  /// The LP is at the node's optimum, which it may leave before `enforce`.
  virtual void note_optimum() {}

  /// Offers branchings that remove the point, beside those of the handlers before it.
  virtual void enforce(const RelaxedPoint& /*point*/, Candidates& /*candidates*/) {}
  /// Appends the columns whose bounds its cuts rest on, so that a narrower range gives tighter ones.
  virtual void list_nonconvex_columns(std::vector<int>& /*columns*/) const {}
  /// The most variables that one of its convex constraints is nonlinear in.
  virtual int largest_convex_dimension() const { return 0; }
};

/// A model pays nothing for a kind that it lacks: the maker then appends nothing.
using Handlers = std::vector<std::unique_ptr<Handler>>;

void add_linear_handler(const HandlerContext& context, Handlers& handlers);
void add_convex_handler(const HandlerContext& context, Handlers& handlers);
void add_integrality_handler(const HandlerContext& context, std::span<const Disjunction> disjunctions,
                             Handlers& handlers);
void add_disjunction_handler(const HandlerContext& context, std::span<const Disjunction> disjunctions,
                             Handlers& handlers);
void add_machine_handler(const HandlerContext& context, Handlers& handlers);
void add_ordered_set_handler(const HandlerContext& context, Handlers& handlers);
/// Also those of the cones and the quadratic forms among the lifted rows.
void add_expression_handlers(const HandlerContext& context, Handlers& handlers);
void add_black_box_handler(const HandlerContext& context, Handlers& handlers);
void add_conflict_handler(const HandlerContext& context, Handlers& handlers);

}  // namespace minlp

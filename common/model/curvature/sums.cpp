// The rules for sums whose terms are convex only together.
#include <deque>
#include <map>

#include "common/model/algebra/disjoint_sets.hpp"
#include "common/model/algebra/quadratic_form.hpp"
#include "common/model/curvature/prover.hpp"
#include "common/model/formula/formula.hpp"

namespace minlp {
namespace {

// The interval test of a second derivative gives up after this many pieces, or this many node evaluations.
constexpr int most_pieces = 400;
constexpr int most_evaluations = 20'000;
// A piece that so many halvings leave in doubt holds a point at which intervals never tell.
constexpr int most_halvings = 40;

double split_point(Interval piece) {
  if (std::isfinite(piece.lower) && std::isfinite(piece.upper)) return (piece.lower + piece.upper) / 2;
  if (std::isfinite(piece.lower)) return piece.lower + 1 + std::abs(piece.lower);
  return std::isfinite(piece.upper) ? piece.upper - 1 - std::abs(piece.upper) : 0;
}

// The terms in blocks that share no variable.
std::vector<ConvexityProver::Group> connected_blocks(const ExpressionGraph& graph,
                                                     std::span<const WeightedTerm> terms) {
  DisjointSets sets(terms.size());
  std::unordered_map<ExprId, int> first_user;
  std::vector<ExprId> pending;
  const auto is_multiple_of_variable = [&](ExprId id) {
    return graph.node(id).op == Op::multiply && graph.node(graph.operands(id)[1]).op == Op::variable &&
           graph.node(graph.operands(id)[0]).op == Op::constant;
  };
  for (int k = 0; k < std::ssize(terms); ++k) {
    for (pending.push_back(terms[k].expression); !pending.empty();) {
      const ExprId id = pending.back();
      pending.pop_back();
      if (graph.node(id).op == Op::constant) continue;
      // A product is most often used once, and is cheaper to open again than to remember.
      if (id == terms[k].expression || is_multiple_of_variable(id)) {
        pending.insert(pending.end(), graph.operands(id).begin(), graph.operands(id).end());
        continue;
      }
      const auto [user, is_new] = first_user.try_emplace(id, k);
      sets.join(k, user->second);
      if (is_new) pending.insert(pending.end(), graph.operands(id).begin(), graph.operands(id).end());
    }
  }
  std::vector<ConvexityProver::Group> blocks(terms.size());
  for (int k = 0; k < std::ssize(terms); ++k) blocks[sets.find(k)].push_back(terms[k]);
  std::erase_if(blocks, [](const auto& block) { return block.empty(); });
  return blocks;
}

}  // namespace

std::optional<std::vector<ConvexityProver::Group>> ConvexityProver::convex_groups(std::span<const WeightedTerm> terms) {
  if (auto groups = convex_groups(terms, {})) return groups;
  // A concave square may be outweighed by the other terms in its variable, as in x³ - x² for large x.
  std::map<int, Group> univariate;
  for (const auto& [weight, atom] : terms) {
    const int variable = facts_.sole_variable(atom);
    if (variable >= 0 && facts_.degree(atom) == 2 && !atom_is_convex(atom, weight)) univariate[variable];
  }
  return univariate.empty() ? std::nullopt : convex_groups(terms, std::move(univariate));
}

// The terms in one of the variables that `univariate` names, and in any that needs it, are judged together.
std::optional<std::vector<ConvexityProver::Group>> ConvexityProver::convex_groups(std::span<const WeightedTerm> terms,
                                                                                  std::map<int, Group> univariate) {
  for (const auto& [weight, atom] : terms) {
    if (!std::isfinite(weight)) return std::nullopt;
    if (facts_.degree(atom) <= 2 || is_convex(atom, weight)) continue;
    if (facts_.sole_variable(atom) < 0) return std::nullopt;
    univariate[facts_.sole_variable(atom)];
  }

  std::vector<Group> groups;
  Group quadratics;
  for (const WeightedTerm& term : terms) {
    if (const auto group = univariate.find(facts_.sole_variable(term.expression)); group != univariate.end()) {
      group->second.push_back(term);
    } else if (facts_.degree(term.expression) == 2) {
      quadratics.push_back(term);
    } else {
      groups.push_back({term});
    }
  }
  for (const auto& [variable, group] : univariate) {
    if (!univariate_is_convex(group, variable)) return std::nullopt;
    groups.push_back(group);
  }
  if (!group_quadratics(quadratics, groups)) return std::nullopt;
  return groups;
}

bool ConvexityProver::group_quadratics(std::span<const WeightedTerm> terms, std::vector<Group>& groups) {
  const auto is_convex_alone = [&](const WeightedTerm& term) { return atom_is_convex(term.expression, term.weight); };
  for (Group& block : connected_blocks(graph_, terms)) {
    if (std::ranges::all_of(block, is_convex_alone)) {
      for (const WeightedTerm& term : block) groups.push_back({term});
      continue;
    }
    auto form = expand_quadratic(graph_, block);
    if (!form) return false;
    std::erase_if(*form, [](const QuadraticTerm& term) { return term.first == unit_variable; });
    if (!is_positive_semidefinite(*form)) return false;
    groups.push_back(std::move(block));
  }
  return true;
}

// Bisects the variable's range until the second derivative is nonnegative on every piece. A piece says nothing of its
// ends, so the function must be smooth where two meet.
bool ConvexityProver::univariate_is_convex(std::span<const WeightedTerm> terms, int variable) {
  if (variable < 0) return false;
  const Formula function = Formula::along(graph_, terms, [](int) { return AffineRelation{1, 0}; });
  if (!function.is_smooth()) return false;
  struct Piece {
    Interval span;
    Interval slopes;  // At its ends, where these are known.
    int halvings = 0;
  };
  // Wide pieces go first, since one of them refutes most functions.
  std::deque<Piece> pieces{{bounds_of(facts_.model().variables[variable])}};
  for (int left = std::min(most_pieces, most_evaluations / function.size()); !pieces.empty(); --left) {
    const auto [span, slopes, halvings] = pieces.front();
    pieces.pop_front();
    if (left <= 0) return false;
    const Interval curvature = function.jet(span).second;
    if (curvature.lower >= 0) continue;
    const double middle = split_point(span);
    const Formula::Tangent joint = function.tangent(middle, 1);
    if (curvature.upper < 0 || !std::isfinite(joint.value + joint.slope) || halvings == most_halvings) return false;
    const double doubt = feasibility_tolerance * std::abs(joint.slope);
    if (joint.slope + doubt < slopes.lower || joint.slope - doubt > slopes.upper) return false;
    pieces.push_back({{span.lower, middle}, {slopes.lower, joint.slope}, halvings + 1});
    pieces.push_back({{middle, span.upper}, {joint.slope, slopes.upper}, halvings + 1});
  }
  return true;
}

// (Σ f^p)^(1/p) is convex if each f is convex and nonnegative. A quadratic that is never negative is such a sum.
bool ConvexityProver::has_convex_root(const Terms& sum, double degree) {
  const auto has_root = [&](const WeightedTerm& term) {
    Monomial root = monomial_of(facts_, {term.expression});
    root.coefficient *= term.weight;
    if (root.factors.size() == 1 && root.factors[0].base == term.expression) {
      return term.weight > 0 && facts_.range(term.expression).lower >= 0 && log_is_convex(term.expression, 1);
    }
    for (Factor& factor : root.factors) factor.exponent /= degree;
    return has_one_convex_numerator(root, 1) || (sign_of(root) > 0 && factors_are_log_convex(root, 1));
  };
  return recurse([&] {
    if (sum.constant >= 0 && std::ranges::all_of(sum.terms, has_root)) return true;
    const auto is_quadratic = [&](const WeightedTerm& term) { return facts_.degree(term.expression) <= 2; };
    if (degree > 2 + exponent_tolerance || !std::ranges::all_of(sum.terms, is_quadratic)) return false;
    return is_never_negative(graph_, sum);
  });
}

}  // namespace minlp

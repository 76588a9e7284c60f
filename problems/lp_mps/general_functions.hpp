#pragma once

#include <string_view>
#include <vector>

#include "problems/lp_mps/draft.hpp"

// The functions of Gurobi's general constraints, which both formats can hold. Each word is a view of the file's text.
namespace minlp::lp_mps {

/// A function or an operation by its name, as in MAX, LOGISTIC or MINUS. EXPA takes its base first, and LOGA last.
ExprId apply_named(Draft& draft, std::string_view name, const std::vector<ExprId>& arguments);
ExprId norm_of(Draft& draft, std::string_view order, std::vector<ExprId> arguments);
/// coefficient × x^exponent
ExprId monomial_of(ExpressionGraph& graph, double coefficient, ExprId x, double exponent);

/// A node of an NL constraint's tree. Its parent comes before it.
struct TreeNode {
  std::string_view operation;
  std::string_view data;
  std::string_view parent;
};

ExprId expression_of(Draft& draft, const std::vector<TreeNode>& nodes);

}  // namespace minlp::lp_mps

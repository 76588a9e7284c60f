#pragma once

#include <span>
#include <vector>

#include "common/model/intervals/interval.hpp"

namespace minlp {

/// Interval passes up and down the nodes of one row's nonlinear terms. Every result is widened by its rounding error.
class TermTape {
 public:
  struct Leaf {
    int variable = 0;
    int slot = 0;
  };

  TermTape() = default;
  TermTape(const ExpressionGraph& graph, std::span<const ExprId> terms);

  int size() const { return static_cast<int>(ranges_.size()); }
  std::span<const Leaf> leaves() const { return leaves_; }
  Interval range(const Leaf& leaf) const { return ranges_[leaf.slot]; }
  /// Empty if the term is defined nowhere in the box.
  Interval term_range(int k) const { return ranges_[roots_[k]]; }

  void forward(std::span<const double> lower, std::span<const double> upper);
  void narrow_term(int k, Interval allowed) { narrow(roots_[k], allowed); }
  /// Narrows the operands of what must be defined to its domain. False if they all lie there.
  bool narrow_to_domains();
  /// Carries narrowed terms down to the leaves.
  void backward();

 private:
  struct Step {
    Op op = Op::sum;
    int slot = 0;
    int first_operand = 0;
    int operand_count = 0;
    bool is_required = false;  ///< The terms are defined only if it is.
  };

  std::span<const int> operands(const Step& step) const {
    return std::span(operands_).subspan(step.first_operand, step.operand_count);
  }
  std::span<const Interval> gather(const Step& step);
  void narrow(int slot, Interval allowed);
  void mark_required();
  void narrow_summands(const Step& step);

  std::vector<Leaf> leaves_;
  std::vector<Step> steps_;
  std::vector<int> operands_;
  std::vector<int> roots_;
  std::vector<Interval> ranges_;
  std::vector<char> narrowed_;
  std::vector<Interval> gathered_;
};

}  // namespace minlp

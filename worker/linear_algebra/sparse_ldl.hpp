#pragma once

#include <optional>
#include <span>
#include <vector>

#include "worker/linear_algebra/assembly_tree.hpp"
#include "worker/linear_algebra/frontal_matrix.hpp"

namespace minlp::grg {

/// L D L' of a sparse symmetric matrix that may be indefinite, by the multifrontal method. D has blocks of one and two,
/// and an unknown without a stable pivot in its own front is delayed to the parent's.
class SparseLdl {
 public:
  explicit SparseLdl(AssemblyTree tree);

  /// One value for each position of the pattern; those of a repeated position add up. No entry of L exceeds
  /// 1 / threshold. Nothing if the rule stops it, a value is not finite, or the delays outgrow the memory.
  std::optional<Inertia> factorise(std::span<const double> values, double threshold, const StopRule& stop);
  /// An unknown with a zero pivot gets zero.
  void solve(std::span<double> v);
  double operations() const { return tree_.operations; }
  /// The multiplications of all factorisations and solves so far, roughly.
  double work() const { return work_; }

 private:
  /// Columns of a lower triangle, each from its diagonal down, end to end.
  struct Blocks {
    struct Block {
      int size;
      int leading;  ///< Of a factor, the columns that it has. Of a contribution, the delayed unknowns.
      std::size_t first_unknown, first_value;
    };
    std::vector<Block> blocks;
    std::vector<int> unknowns;
    std::vector<double> values;

    void push(FrontalMatrix& front, int first_column, int last_column, int leading);
    void keep(std::size_t count);
  };

  int list_unknowns(const AssemblyTree::Front& front);
  void assemble(const AssemblyTree::Front& front, std::span<const double> values);
  void forward(const Blocks::Block& block, const InversePivot* pivots);
  void backward(const Blocks::Block& block);

  AssemblyTree tree_;
  FrontalMatrix front_;
  Blocks factors_, contributions_;
  std::vector<InversePivot> pivots_;
  std::vector<int> place_, places_;  ///< In the present front: of each unknown, and of a contribution's rows.
  std::vector<double> solution_, dense_;
  double work_ = 0;
};

}  // namespace minlp::grg

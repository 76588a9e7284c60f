#pragma once

#include <span>
#include <vector>

#include "worker/domain/disjunctions.hpp"
#include "worker/relaxation/cut_lp.hpp"

namespace minlp {

/// Keeps the big-M rows of a disjunction out of an LP until one case is left. Before that they hardly raise the bound,
/// and most of the simplex method's steps would go into fitting the binaries to them.
class LazyDisjunctions {
 public:
  /// Takes the rows that it will look after.
  LazyDisjunctions(std::vector<Disjunction> disjunctions, int variable_count, std::vector<LpRow>& rows);

  bool empty() const { return groups_.empty(); }
  /// Before the LP has any of their rows: takes the binaries out of its steps.
  void attach_to(CutLp& lp) const;
  /// Once the LP has its bounds and its basis: adds the rows that the decided cases switch on.
  void add_decided(CutLp& lp);
  /// At an optimum: adds any other row of theirs that is violated. False if there is none.
  bool add_violated(CutLp& lp);
  /// Gives the undecided binaries the values of a case that `x` meets, or else fractions that lean to the nearest.
  void read_binaries(const LinearProgram& lp, std::span<double> x);

 private:
  struct Group {
    Disjunction disjunction;
    std::vector<LpRowPointer> rows;
    std::vector<std::vector<int>> switched_on;  ///< By case.
    std::vector<int> open_cases;
  };

  std::vector<Group> groups_;
  std::vector<double> distances_;
};

}  // namespace minlp

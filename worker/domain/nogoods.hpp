#pragma once

#include <span>
#include <utility>
#include <vector>

#include "common/search/subproblem.hpp"

namespace minlp {

/// Combinations of values of binaries that no point below the cutoff has. They are learned from the duals of pruned
/// LPs (Witzig, Berthold and Heinz, 2017), and prune and fix at other nodes without an LP.
class Nogoods {
 public:
  /// 2 × variable + value.
  using Literal = int;

  explicit Nogoods(int variable_count);

  void add(std::span<const Literal> literals);
  /// The short ones that were added since the last call, for other workers to learn.
  std::vector<std::vector<Literal>> take_short() { return std::exchange(unshared_, {}); }
  void learn(std::span<const std::vector<Literal>> nogoods);
  /// Appends the values that the nogoods force in the box, without following them up. False if it holds a nogood.
  bool propagate(std::span<const double> lower, std::span<const double> upper, std::vector<BoundChange>& changes);

 private:
  /// Its first two literals are watched: while neither holds, it cannot force anything.
  struct Nogood {
    int first = 0;
    int size = 0;
    int last_use = 0;
  };
  struct Watch {
    int nogood;
    Literal blocker;  ///< Another of its literals. While that is excluded, the nogood need not be read.
  };

  void store(std::span<const Literal> literals);
  void watch(int nogood);
  void forget_half();

  std::vector<Literal> literals_;
  std::vector<Nogood> nogoods_;
  std::vector<std::vector<Watch>> watches_;
  std::vector<int> variables_;  ///< Those that have been in a nogood.
  std::vector<std::vector<Literal>> unshared_;
  int clock_ = 0;
  std::vector<char> is_listed_;
};

}  // namespace minlp

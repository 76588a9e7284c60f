#pragma once

#include <map>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "common/search/subproblem.hpp"

namespace minlp {

/// Bounds of discrete columns that no point below the cutoff has together. They are learned from failed propagations
/// and from the duals of pruned LPs (Witzig, Berthold and Heinz, 2017), and prune and fix at other nodes without an LP.
class Nogoods {
 public:
  /// 2 × threshold + side, where side 1 is above. Threshold j is that of column j between 0 and 1, and others follow.
  using Literal = int;
  /// A longer nogood is unlikely to be met again.
  static constexpr std::size_t longest = 30;

  explicit Nogoods(int variable_count);

  /// For a bound of a discrete column that is a member. None once too many thresholds are known.
  std::optional<Literal> literal(const Variable& variable, int column, bool is_lower, double value);
  void add(std::span<const Literal> literals);
  /// The short ones on binaries that were added since the last call, for other workers to learn.
  std::vector<std::vector<Literal>> take_short() { return std::exchange(unshared_, {}); }
  void learn(std::span<const std::vector<Literal>> nogoods);
  /// Appends the bounds that the nogoods force in the box, without following them up. False if it holds a nogood.
  bool propagate(std::span<const double> lower, std::span<const double> upper, std::vector<BoundChange>& changes);

 private:
  /// Its first two literals are watched: while neither holds, it cannot force anything.
  struct Nogood {
    int first = 0;
    int size = 0;
    int last_use = 0;
  };
  /// Between two neighbouring members of a column's domain.
  struct Threshold {
    int column;
    double below;
    double above;
  };
  struct Watch {
    int nogood;
    Literal blocker;  ///< Another of its literals. While that is excluded, the nogood need not be read.
  };

  void store(std::span<const Literal> literals);
  void watch(int nogood);
  void forget_stale();

  const int column_count_;
  std::vector<Threshold> thresholds_;
  std::map<std::pair<int, double>, int> further_thresholds_;  ///< By column and lower member.
  std::vector<Literal> literals_;
  std::vector<Nogood> nogoods_;
  std::vector<std::vector<Watch>> watches_;
  std::vector<int> listed_;  ///< The thresholds that have been in a nogood.
  std::vector<std::vector<Literal>> unshared_;
  int clock_ = 0;
  std::vector<char> is_listed_;
};

}  // namespace minlp

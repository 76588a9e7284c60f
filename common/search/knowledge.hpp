#pragma once

#include <vector>

#include "common/search/subproblem.hpp"

namespace minlp {

/// Observed rises of the objective for each unit that a branch moved a variable.
struct PseudocostSample {
  int variable = 0;
  int direction = 0;  ///< -1 or +1.
  int count = 0;
  double total = 0;
};

/// How far a worker has come with one component of a model that falls apart.
struct ComponentResult {
  int component = 0;
  double bound = -infinity;
  double value = infinity;  ///< Of the best point.
  std::vector<double> x;    ///< That point, in the component's variables, if it is new.
  bool has_ended = false;
  bool is_unbounded = false;
};

/// How a way of bounding fares in the race at the root, on the worker that runs it. It proves nothing.
struct RaceStanding {
  int way = 0;
  double bound = -infinity;
  double expected = -infinity;  ///< What its root may yet prove.
  double work = 0;              ///< In nominal seconds.
  bool has_won = false;         ///< Only the worker that holds the root says so.
};

/// The box in which a linear model is presolved again. Workers that take the same box get the same model, in which each
/// can start from the others' bases.
struct RestartBox {
  std::vector<BoundChange> bounds;
  int fixed = 0;  ///< How many discrete variables they fix; 0 stands for no restart.
  int author = 0;

  /// All workers end with the same one, in whatever order they hear of them.
  bool supersedes(const RestartBox& other) const {
    return fixed != other.fixed ? fixed > other.fixed : author < other.author;
  }
};

/// What one worker has learned and the others can use. Losing it costs time, never correctness.
struct Knowledge {
  std::vector<PseudocostSample> pseudocosts;
  std::vector<LpRow> cuts;  ///< Valid in the whole tree, in the columns of the linear relaxation.
  /// Such cuts that a pool has selected. They wait in the learner's pool, while `cuts` go into its first LP.
  std::vector<LpRow> pooled_cuts;
  /// Bounds of the linear relaxation's columns that every point below the cutoff meets.
  std::vector<BoundChange> bounds;
  /// Values of binaries, each as 2 × variable + value, that no point below the cutoff has together.
  std::vector<std::vector<int>> nogoods;
  /// The root's choice between relaxations, once it is made: 1 for GRG, 2 for outer approximation.
  int relaxation = 0;
  std::vector<ComponentResult> components;
  std::vector<RaceStanding> standings;
  RestartBox restart;

  bool empty() const {
    return pseudocosts.empty() && cuts.empty() && pooled_cuts.empty() && bounds.empty() && nogoods.empty() &&
           relaxation == 0 && components.empty() && standings.empty() && restart.fixed == 0;
  }

  /// Adds all but the pseudocosts and the nogoods, of which callers keep a selection.
  void append_lasting(const Knowledge& later) {
    cuts.insert(cuts.end(), later.cuts.begin(), later.cuts.end());
    pooled_cuts.insert(pooled_cuts.end(), later.pooled_cuts.begin(), later.pooled_cuts.end());
    bounds.insert(bounds.end(), later.bounds.begin(), later.bounds.end());
    components.insert(components.end(), later.components.begin(), later.components.end());
    standings.insert(standings.end(), later.standings.begin(), later.standings.end());
    if (later.relaxation != 0) relaxation = later.relaxation;
    if (later.restart.supersedes(restart)) restart = later.restart;
  }
};

}  // namespace minlp

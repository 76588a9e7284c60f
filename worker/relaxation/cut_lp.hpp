#pragma once

#include <cstdint>
#include <limits>
#include <memory>
#include <span>
#include <string_view>
#include <unordered_set>
#include <vector>

#include "common/search/knowledge.hpp"
#include "common/search/known_point.hpp"
#include "worker/cutoff.hpp"
#include "worker/domain/implications.hpp"
#include "worker/domain/nogoods.hpp"
#include "worker/grg/nlp.hpp"
#include "worker/lp/dual_simplex.hpp"
#include "worker/relaxation/cuts/cut_pool.hpp"
#include "worker/relaxation/dual_proof.hpp"

namespace minlp {

/// An LP of the search with the cuts that come and go in it. It counts its
/// iterations, obeys the stop rule, and learns nogoods from what it prunes.
class CutLp {
 public:
  /// `root` holds in the whole tree. It and the nogoods must outlive this.
  CutLp(SearchContext& context, std::vector<double> cost, double constant_cost, std::span<const LpRow> rows,
        const ColumnBox& root, Nogoods& nogoods);

  DualSimplex& simplex() { return simplex_; }
  const DualSimplex& simplex() const { return simplex_; }
  Implications& implications() { return implications_; }

  NlpResult solve(double cutoff, std::int64_t iteration_limit = std::numeric_limits<std::int64_t>::max());
  /// Puts what the simplex method has done since the last call on the work clock.
  void charge_work();
  /// Measures each column by its range at the root and by its values so far, `x` among them. It leaves the units as
  /// they are unless one of them is off by more than the factor `slack`.
  void choose_units(std::span<const double> x, double slack);
  /// The first columns of the last vertex, exactly within their bounds.
  void read_point(std::span<double> x) const;
  /// A start without a basis goes on from the present vertex.
  void load(const std::shared_ptr<const WarmStart>& start);
  std::shared_ptr<const WarmStart> warm_start();

  /// Takes the cuts. False if there are none.
  bool add(std::vector<LpRow>& cuts);
  /// Adds the cut unless the LP has it, and makes it young again.
  void keep(const LpRowPointer& cut);
  /// Takes the cuts, and pools those of at most so many terms.
  void pool(std::vector<LpRow>& cuts, std::size_t longest);
  bool add_pooled_cuts(std::size_t limit, int patience);
  /// For cuts that are too long to compete with the others.
  CutPool& long_pool() { return long_pool_; }
  /// At an optimum. A cut leaves after it was slack at more than `patience` of them in a row.
  void age_cuts(int patience, int local_patience = 0);

  /// Those that hold in the whole tree.
  std::vector<LpRow> active_cuts() const;
  /// Those that the pools have selected, each once.
  std::vector<LpRow> take_pooled_cuts();
  /// Pools the cuts of another worker or run, but none twice. With `adds_them` its `cuts` also enter the LP.
  void learn(const Knowledge& knowledge, bool adds_them);

  /// From now on each cut is checked against these values of the columns.
  void watch(std::vector<double> known_point) { known_point_ = std::move(known_point); }
  /// Reports a cut that excludes the known point although it must not, as the work of `separator`.
  void check(std::span<const LpRow> cuts, std::string_view separator) const;

 private:
  void change_units();
  void learn_nogood(const NlpResult& result);

  SearchContext& context_;
  const ColumnBox& root_;
  const double constant_cost_;
  Implications implications_;
  DualSimplex simplex_;
  CutPool pool_;
  CutPool long_pool_;
  const Cutoff cutoff_;
  DualProof proof_;
  Nogoods& nogoods_;
  Tally& tally_;
  std::vector<double> magnitudes_;  ///< By column: the largest value that choose_units has seen.
  std::vector<int> ages_;           ///< By constraint: the times in a row that it was inactive at an optimum.
  std::vector<int> expired_;
  std::unordered_set<std::uint64_t> learned_;  ///< Hashes of cuts.
  std::vector<double> known_point_;
  std::int64_t charged_work_ = 0;
};

}  // namespace minlp

#include "worker/relaxation/cut_lp.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <utility>

#include "common/model/mix_bits.hpp"
#include "worker/domain/known_point_watch.hpp"
#include "worker/tolerances.hpp"
#include "worker/work_rates.hpp"

namespace minlp {
namespace {

/// Removal passes over whole columns, so it waits until this share of the cuts can go.
constexpr double least_share_to_remove = 0.2;
/// A larger value is likely to come from an artificial bound.
constexpr double largest_value = lp_tolerance::artificial_bound / 10;
/// The LP keeps an integer column within its bounds more closely than the integrality tolerance.
constexpr double largest_integer_unit = 16;
/// A bounded column's unit may be this multiple of the value that it was seen to take.
constexpr double headroom = 16;

NlpStatus as_nlp_status(LpStatus status) {
  constexpr std::array statuses{NlpStatus::optimal,   NlpStatus::cutoff,  NlpStatus::infeasible,
                                NlpStatus::unbounded, NlpStatus::stalled, NlpStatus::iteration_limit,
                                NlpStatus::stopped};
  return statuses[static_cast<std::size_t>(status)];
}

std::uint64_t hash_of_cut(const LpRow& cut) {
  auto hash = std::bit_cast<std::uint64_t>(cut.upper);
  for (const auto& [j, coefficient] : cut.terms) hash = mix_bits(hash + j) ^ std::bit_cast<std::uint64_t>(coefficient);
  return hash;
}

/// Bounds are often far looser than a column's values, and then say only how large its unit may be.
double unit_of(Interval range, double seen) {
  const double usual = headroom * std::max(1.0, seen);
  const double reach = std::max(-range.lower, range.upper);
  const double unit =
      reach < infinity
          ? std::min(reach, std::max(usual, std::min(std::sqrt(reach), search_tolerance::largest_guessed_unit)))
          : usual / headroom;
  return unit > 0 ? std::ldexp(1.0, std::ilogb(std::clamp(unit, 1 / search_tolerance::largest_column_unit,
                                                          search_tolerance::largest_column_unit)))
                  : 1;
}

}  // namespace

CutLp::CutLp(SearchContext& context, std::vector<double> cost, double constant_cost, std::span<const LpRow> rows,
             const ColumnBox& root, Nogoods& nogoods)
    : context_(context),
      root_(root),
      constant_cost_(constant_cost),
      implications_(root.size()),
      simplex_(std::move(cost), rows),
      pool_(root.size()),
      long_pool_(root.size()),
      cutoff_(context),
      nogoods_(nogoods),
      tally_(tally_of(context.profile(), "engine/lp")) {
  simplex_.set_seed(context.options().seed + static_cast<std::uint64_t>(context.racer()));
}

NlpResult CutLp::solve(double cutoff, std::int64_t iteration_limit) {
  TimedCall call(tally_);
  LpResult solved = simplex_.solve(cutoff - constant_cost_, iteration_limit, context_.stop());
  if (solved.status == LpStatus::stalled) {
    context_.statistics().lp_iterations += solved.iterations;
    change_units();
    solved = simplex_.solve(cutoff - constant_cost_, iteration_limit, context_.stop());
  }
  call.succeeds_if(solved.status != LpStatus::stalled);
  context_.statistics().lp_iterations += solved.iterations;
  charge_work();
  NlpResult result{.status = as_nlp_status(solved.status),
                   .feasible = solved.status == LpStatus::optimal,
                   .objective = solved.objective + constant_cost_,
                   .bound = solved.bound + constant_cost_,
                   .iterations = solved.iterations};
  if (result.status == NlpStatus::cutoff) result.bound = std::max(result.bound, cutoff);
  learn_nogood(result);
  return result;
}

void CutLp::charge_work() {
  const std::int64_t work = simplex_.work();
  context_.charge(static_cast<double>(work - std::exchange(charged_work_, work)));
}

void CutLp::choose_units(std::span<const double> x, double slack) {
  magnitudes_.resize(root_.size());
  std::vector<double> units(root_.size());
  bool is_off = false;
  for (int j = 0; j < root_.size(); ++j) {
    if (j < std::ssize(x) && std::abs(x[j]) < largest_value) magnitudes_[j] = std::max(magnitudes_[j], std::abs(x[j]));
    units[j] = unit_of(root_[j], magnitudes_[j]);
    if (root_.is_integer[j] != 0) units[j] = std::min(units[j], largest_integer_unit);
    const double ratio = units[j] / simplex_.lp().scaled().unit(j);
    is_off = is_off || std::max(ratio, 1 / ratio) > slack;
  }
  if (is_off) simplex_.set_units(units);
}

/// An LP that stalls with units often ends without them, and the other way round.
void CutLp::change_units() {
  if (!simplex_.lp().scaled().has_units()) return choose_units({}, 1);
  simplex_.set_units(std::vector<double>(root_.size(), 1));
}

void CutLp::read_point(std::span<double> x) const {
  const LinearProgram& lp = simplex_.lp();
  const std::span<const double> values = simplex_.values();
  for (int j = 0; j < std::ssize(x); ++j) {
    const bool is_at_bound = values[j] == lp.lower(j) || values[j] == lp.upper(j);
    const double value = is_at_bound || !simplex_.is_active(j) ? values[j] : simplex_.level(j);
    x[j] = std::max(lp.lower(j), std::min(value, lp.upper(j)));
  }
}

void CutLp::load(const std::shared_ptr<const WarmStart>& start) {
  if (start && start->lp_basis) simplex_.load(start->lp_basis);
}

std::shared_ptr<const WarmStart> CutLp::warm_start() {
  return std::make_shared<const WarmStart>(WarmStart{.lp_basis = simplex_.save()});
}

bool CutLp::add(std::vector<LpRow>& cuts) {
  const bool has_cuts = !cuts.empty();
  for (LpRow& cut : cuts) keep(scaled_row(std::move(cut)));
  context_.charge(work_rate::added_cut * static_cast<double>(cuts.size()));
  cuts.clear();
  return has_cuts;
}

void CutLp::keep(const LpRowPointer& cut) {
  const auto i = static_cast<std::size_t>(simplex_.add_cut(cut));
  if (i < ages_.size()) ages_[i] = 0;
}

void CutLp::pool(std::vector<LpRow>& cuts, std::size_t longest) {
  for (LpRow& cut : cuts) {
    if (cut.terms.size() <= longest) pool_.add(scaled_row(std::move(cut)));
  }
  cuts.clear();
}

bool CutLp::add_pooled_cuts(std::size_t limit, int patience) {
  const std::int64_t earlier_work = pool_.work();
  const std::span<const LpRowPointer> cuts = pool_.select(simplex_.values(), limit, patience);
  context_.charge(static_cast<double>(pool_.work() - earlier_work));
  for (const LpRowPointer& cut : cuts) simplex_.add_cut(cut);
  return !cuts.empty();
}

/// A nogood inherits the scope of the rows that prove it, and only those of the whole tree are kept.
void CutLp::learn_nogood(const NlpResult& result) {
  const double excess = result.status == NlpStatus::infeasible ? simplex_.infeasibility() : result.bound - cutoff_();
  if (excess >= 0 && context_.options().levers.conflicts && !simplex_.rests_on_local_rows()) {
    nogoods_.add(proof_.nogood(simplex_.lp(), root_, simplex_.reduced_costs(), excess, nogoods_));
  }
}

void CutLp::age_cuts(int patience, int local_patience) {
  const LinearProgram& lp = simplex_.lp();
  ages_.resize(lp.constraint_count());
  expired_.clear();
  bool has_local = false;
  for (int i = lp.first_cut(); i < lp.constraint_count(); ++i) {
    ages_[i] = simplex_.is_active(i) || !lp.row(i) ? 0 : ages_[i] + 1;
    if (ages_[i] == 0 || ages_[i] <= (lp.row(i)->is_local ? local_patience : patience)) continue;
    expired_.push_back(i);
    has_local = has_local || lp.row(i)->is_local;
  }
  if (!has_local && static_cast<double>(expired_.size()) <= least_share_to_remove * lp.cut_count()) return;
  simplex_.remove_cuts(expired_);
  for (const int i : expired_) ages_[i] = 0;
}

std::vector<LpRow> CutLp::active_cuts() const {
  const LinearProgram& lp = simplex_.lp();
  std::vector<LpRow> cuts;
  for (int i = lp.first_cut(); i < lp.constraint_count(); ++i) {
    if (simplex_.is_active(i) && !lp.row(i)->is_local) cuts.push_back(*lp.row(i));
  }
  return cuts;
}

std::vector<LpRow> CutLp::take_pooled_cuts() {
  std::vector<LpRow> cuts;
  pool_.share(cuts);
  long_pool_.share(cuts);
  return cuts;
}

void CutLp::learn(const Knowledge& knowledge, bool adds_them) {
  const auto is_column = [&](const LinearTerm& term) { return term.variable >= 0 && term.variable < root_.size(); };
  const auto is_new = [&](const LpRow& cut, std::unordered_set<std::uint64_t>& known) {
    return std::ranges::all_of(cut.terms, is_column) && known.insert(hash_of_cut(cut)).second;
  };
  // A lasting set of these would grow with the tree. Only a checkpoint repeats them, and within one list.
  std::unordered_set<std::uint64_t> pooled;
  for (const LpRow& cut : knowledge.pooled_cuts) {
    if (is_new(cut, pooled)) pool_.learn(std::make_shared<const LpRow>(cut));
  }
  for (const LpRow& cut : knowledge.cuts) {
    if (!is_new(cut, learned_)) continue;
    const LpRowPointer row = std::make_shared<const LpRow>(cut);
    pool_.add(row);
    if (adds_them) simplex_.add_cut(row);
  }
}

void CutLp::check(std::span<const LpRow> cuts, std::string_view separator) const {
  if (known_point_.empty() || !is_known_point_wanted(context_)) return;
  const LinearProgram& lp = simplex_.lp();
  bool is_in_root = true;
  bool is_in_node = true;
  for (int j = 0; j < lp.column_count(); ++j) {
    is_in_root = is_in_root && root_[j].contains(known_point_[j]);
    is_in_node = is_in_node && lp.lower(j) <= known_point_[j] && known_point_[j] <= lp.upper(j);
  }
  for (const LpRow& cut : cuts) {
    if ((cut.is_local ? is_in_node : is_in_root) && clearly_violates(cut, known_point_)) {
      context_.options().known_point->report(separator);
    }
  }
}

}  // namespace minlp

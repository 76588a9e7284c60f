#include "worker/domain/nogoods.hpp"

#include <algorithm>
#include <utility>

namespace minlp {
namespace {

/// Each node visits a share of them all, and four times as many made no tree smaller.
constexpr std::size_t capacity = 2000;
/// A nogood goes once the propagations since its last use, times the square of its length, exceed this.
constexpr double most_staleness = 1e5;
/// A general integer's threshold is seldom met again, and each costs a look at every node.
constexpr double length_of_a_threshold = 8;
constexpr int calls_between_purges = 256;
constexpr std::size_t longest_shared = 10;
constexpr std::size_t most_shared = 200;
constexpr std::size_t most_further_thresholds = 2000;

}  // namespace

Nogoods::Nogoods(int variable_count)
    : column_count_(variable_count),
      watches_(2 * static_cast<std::size_t>(variable_count)),
      is_listed_(variable_count) {
  for (int j = 0; j < variable_count; ++j) thresholds_.push_back({j, 0, 1});
}

std::optional<Nogoods::Literal> Nogoods::literal(const Variable& variable, int column, bool is_lower, double value) {
  const double below = is_lower ? variable.step(value, -1) : value;
  const double above = is_lower ? value : variable.step(value, +1);
  const int side = is_lower ? 1 : 0;
  if (below == 0 && above == 1) return 2 * column + side;
  if (const auto found = further_thresholds_.find({column, below}); found != further_thresholds_.end()) {
    return 2 * found->second + side;
  }
  if (further_thresholds_.size() >= most_further_thresholds || !(below < above) || variable.nearest(value) != value) {
    return std::nullopt;
  }
  const int added = further_thresholds_[{column, below}] = static_cast<int>(thresholds_.size());
  thresholds_.push_back({column, below, above});
  watches_.resize(2 * thresholds_.size());
  is_listed_.push_back(0);
  return 2 * added + side;
}

void Nogoods::add(std::span<const Literal> literals) {
  if (literals.empty()) return;
  if (literals.size() <= longest_shared && unshared_.size() < most_shared &&
      std::ranges::max(literals) < 2 * column_count_) {
    unshared_.emplace_back(literals.begin(), literals.end());
  }
  store(literals);
}

void Nogoods::learn(std::span<const std::vector<Literal>> nogoods) {
  const auto is_known = [&](Literal literal) { return literal >= 0 && literal < 2 * column_count_; };
  for (const std::vector<Literal>& literals : nogoods) {
    if (!literals.empty() && std::ranges::all_of(literals, is_known)) store(literals);
  }
}

void Nogoods::store(std::span<const Literal> literals) {
  nogoods_.push_back({static_cast<int>(literals_.size()), static_cast<int>(literals.size()), clock_});
  literals_.insert(literals_.end(), literals.begin(), literals.end());
  watch(static_cast<int>(nogoods_.size()) - 1);
}

void Nogoods::watch(int nogood) {
  const Literal* literals = &literals_[nogoods_[nogood].first];
  for (const Literal literal : std::span(literals, nogoods_[nogood].size)) {
    if (std::exchange(is_listed_[literal / 2], 1) == 0) listed_.push_back(literal / 2);
  }
  if (nogoods_[nogood].size == 1) return watches_[literals[0]].push_back({nogood, literals[0]});
  watches_[literals[0]].push_back({nogood, literals[1]});
  watches_[literals[1]].push_back({nogood, literals[0]});
}

// The search jumps between nodes, so every literal that holds is visited, not only the new ones.
bool Nogoods::propagate(std::span<const double> lower, std::span<const double> upper,
                        std::vector<BoundChange>& changes) {
  if (++clock_ % calls_between_purges == 0) forget_stale();
  const auto holds = [&](Literal literal) {
    const auto& [j, below, above] = thresholds_[literal / 2];
    return literal % 2 == 1 ? lower[j] >= above : upper[j] <= below;
  };
  for (const int threshold : listed_) {
    const Literal held = 2 * threshold + (holds(2 * threshold) ? 0 : 1);
    if (!holds(held)) continue;
    std::vector<Watch>& watches = watches_[held];
    for (std::size_t w = 0; w < watches.size();) {
      Watch& watch = watches[w++];
      if (holds(watch.blocker ^ 1)) continue;
      Nogood& nogood = nogoods_[watch.nogood];
      const std::span<Literal> literals = std::span(literals_).subspan(nogood.first, nogood.size);
      if (literals.size() == 1) return false;
      if (literals[0] == held) std::swap(literals[0], literals[1]);
      const auto open = std::find_if_not(literals.begin() + 2, literals.end(), holds);
      if (open != literals.end()) {
        std::swap(literals[1], *open);
        watches_[literals[1]].push_back({watch.nogood, literals[0]});
        watches[--w] = watches.back();
        watches.pop_back();
        continue;
      }
      watch.blocker = literals[0];
      if (holds(literals[0] ^ 1)) continue;
      nogood.last_use = clock_;
      if (holds(literals[0])) return false;
      const auto& [j, below, above] = thresholds_[literals[0] / 2];
      changes.push_back(literals[0] % 2 == 1 ? BoundChange{j, -infinity, below} : BoundChange{j, above, infinity});
    }
  }
  return true;
}

/// Keeps the short and the lately useful.
void Nogoods::forget_stale() {
  const auto staleness = [&](const Nogood& nogood) {
    const bool is_binary =
        std::ranges::max(std::span(literals_).subspan(nogood.first, nogood.size)) < 2 * column_count_;
    const double length = nogood.size + (is_binary ? 0 : length_of_a_threshold);
    return static_cast<double>(clock_ - nogood.last_use + 1) * length * length;
  };
  const auto is_stale = [&](const Nogood& nogood) { return staleness(nogood) > most_staleness; };
  if (std::erase_if(nogoods_, is_stale) == 0 && nogoods_.size() < capacity) return;
  if (nogoods_.size() >= capacity) {
    std::ranges::stable_sort(nogoods_, {}, staleness);
    nogoods_.resize(nogoods_.size() / 2);
  }
  std::vector<Literal> kept;
  for (Nogood& nogood : nogoods_) {
    const auto first = literals_.begin() + nogood.first;
    nogood.first = static_cast<int>(kept.size());
    kept.insert(kept.end(), first, first + nogood.size);
  }
  literals_ = std::move(kept);
  for (const int threshold : std::exchange(listed_, {})) {
    is_listed_[threshold] = 0;
    for (const int side : {0, 1}) watches_[2 * threshold + side].clear();
  }
  for (int k = 0; k < static_cast<int>(nogoods_.size()); ++k) watch(k);
}

}  // namespace minlp

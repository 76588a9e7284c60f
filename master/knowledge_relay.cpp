#include "master/knowledge_relay.hpp"

#include <algorithm>
#include <span>
#include <utility>

namespace minlp {
namespace {

constexpr int entries_for_all_workers = 4096;
constexpr int least_capacity = 4;
constexpr int no_worker = -1;
// A host learns thousands between two reports. Passing them all on took most of the master's time.
constexpr std::size_t most_merged_nogoods = 128;

Knowledge without_pseudocosts(std::span<const std::shared_ptr<const Knowledge>> pieces) {
  Knowledge all;
  std::vector<const std::vector<int>*> nogoods;
  for (const auto& piece : pieces) {
    all.append_lasting(*piece);
    for (const std::vector<int>& literals : piece->nogoods) nogoods.push_back(&literals);
  }
  if (nogoods.size() > most_merged_nogoods) {
    std::nth_element(nogoods.begin(), nogoods.begin() + most_merged_nogoods, nogoods.end(),
                     [](const auto* a, const auto* b) { return a->size() < b->size(); });
    nogoods.resize(most_merged_nogoods);
  }
  for (const std::vector<int>* literals : nogoods) all.nogoods.push_back(*literals);
  return all;
}

}  // namespace

KnowledgeRelay::KnowledgeRelay(int clients, int workers, bool has_foremen)
    : capacity_(std::max(least_capacity, entries_for_all_workers / workers)), seen_(clients) {
  if (has_foremen) pseudocosts_.emplace();
}

void KnowledgeRelay::add(int worker, Knowledge knowledge, bool is_of_a_root) {
  if (seen_.size() == 1) return;
  const bool lasts =
      is_of_a_root || knowledge.relaxation != 0 || !knowledge.components.empty() || knowledge.restart.fixed > 0;
  if (!lasts) {
    if (pseudocosts_) pseudocosts_->add(worker, knowledge.pseudocosts);
    for (const BoundChange& change : std::exchange(knowledge.bounds, {})) tighten(change);
  }
  if (!knowledge.empty()) keep({worker, std::make_shared<const Knowledge>(std::move(knowledge))}, lasts);
}

void KnowledgeRelay::add(int worker, const News& news) {
  for (int k = 0; k < std::ssize(news.pieces); ++k) {
    if (k < news.lasting || news.pieces[k]->bounds.empty()) {
      keep({worker, news.pieces[k]}, k < news.lasting);
    } else {
      add(worker, *news.pieces[k], false);
    }
  }
}

void KnowledgeRelay::add_for_all(Knowledge knowledge) {
  if (!knowledge.empty()) keep({no_worker, std::make_shared<const Knowledge>(std::move(knowledge))}, true);
}

void KnowledgeRelay::keep(Entry entry, bool lasts) {
  if (lasts) return of_roots_.push_back(std::move(entry));
  latest_.push_back(std::move(entry));
  ++latest_count_;
  if (latest_.size() > capacity_) latest_.pop_front();
}

void KnowledgeRelay::tighten(const BoundChange& change) {
  Bound& known = bounds_[change.variable];
  if (change.lower <= known.change.lower && change.upper >= known.change.upper) return;
  known = {{change.variable, std::max(change.lower, known.change.lower), std::min(change.upper, known.change.upper)},
           ++bound_count_};
}

News KnowledgeRelay::news_for(int worker) {
  const Seen seen = std::exchange(seen_[worker], {of_roots_.size(), bound_count_, latest_count_});
  News news;
  const auto pass_on = [&](const Entry& entry) {
    if (entry.author != worker) news.pieces.push_back(entry.knowledge);
  };
  std::for_each(of_roots_.begin() + static_cast<std::ptrdiff_t>(seen.of_roots), of_roots_.end(), pass_on);
  news.lasting = static_cast<int>(news.pieces.size());
  if (seen.bounds < bound_count_) {
    auto tightened = std::make_shared<Knowledge>();
    for (const auto& [column, bound] : bounds_) {
      if (bound.number > seen.bounds) tightened->bounds.push_back(bound.change);
    }
    news.pieces.push_back(std::move(tightened));
  }
  std::for_each(latest_.end() - std::min(latest_count_ - seen.latest, std::ssize(latest_)), latest_.end(), pass_on);
  return news;
}

News KnowledgeRelay::digest_for(int foreman) {
  News news = news_for(foreman);
  Knowledge digest = without_pseudocosts(std::span(news.pieces).subspan(news.lasting));
  digest.pseudocosts = pseudocosts_->take_changes(foreman);
  news.pieces.resize(news.lasting);
  if (!digest.empty()) news.pieces.push_back(std::make_shared<const Knowledge>(std::move(digest)));
  return news;
}

Knowledge merged(const News& news) {
  Knowledge all = without_pseudocosts(news.pieces);
  PseudocostLedger ledger;
  for (const auto& piece : news.pieces) ledger.add(no_worker, piece->pseudocosts);
  all.pseudocosts = ledger.take_changes(0);
  return all;
}

}  // namespace minlp

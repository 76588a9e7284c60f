#include "worker/handlers/piece_propagator.hpp"

#include <algorithm>
#include <utility>

#include "common/model/proof_tolerances.hpp"

namespace minlp {
namespace {

constexpr std::size_t visits_for_each_piece = 8;
constexpr std::size_t least_visits = 200;

}  // namespace

PiecePropagator::PiecePropagator(const Lifting& lifting, NodeDomain& domain)
    : lifting_(lifting), domain_(domain), watchers_(lifting.column_count()), is_queued_(lifting.pieces.size()) {
  for (int piece = 0; piece < std::ssize(lifting.pieces); ++piece) {
    for (const int column : lifting.pieces[piece]->columns()) watchers_[column].push_back(piece);
  }
}

void PiecePropagator::wake(int piece) {
  if (std::exchange(is_queued_[piece], 1) == 0) queue_.push_back(piece);
}

void PiecePropagator::wake_watchers(int column, int except) {
  for (const int piece : watchers_[column]) {
    if (piece != except) wake(piece);
  }
}

bool PiecePropagator::run(NodeDomain::Mark since) {
  for (const BoundChange& change : domain_.changes_since(since)) wake_watchers(change.variable, -1);
  return drain();
}

bool PiecePropagator::run_all() {
  for (int piece = 0; piece < std::ssize(is_queued_); ++piece) wake(piece);
  return drain();
}

void PiecePropagator::explain(int piece, std::optional<ColumnBound> /*deduced*/, Explanation& explanation) const {
  for (const int column : lifting_.pieces[piece]->columns()) explanation.add_both(column);
}

bool PiecePropagator::drain() {
  const std::size_t most_visits = least_visits + visits_for_each_piece * is_queued_.size();
  bool is_feasible = true;
  for (std::size_t next = 0; is_feasible && next < std::min(queue_.size(), most_visits); ++next) {
    is_queued_[queue_[next]] = 0;
    const int piece = queue_[next];
    is_feasible = propagate(piece);
    if (!is_feasible) domain_.set_failure({this, piece});
  }
  for (const int piece : queue_) is_queued_[piece] = 0;
  queue_.clear();
  return is_feasible;
}

bool PiecePropagator::narrow(int piece, double slack) {
  own_box_.clear();
  for (const int column : lifting_.pieces[piece]->columns()) own_box_.push_back(domain_.box()[column]);
  if (slack > 0) own_box_[0] = widened(own_box_[0], slack) + Interval{-slack, slack};
  lifting_.pieces[piece]->narrow(own_box_);
  return std::ranges::none_of(own_box_, &Interval::is_empty);
}

bool PiecePropagator::propagate(int piece) {
  ++visits_;
  const std::span<const int> columns = lifting_.pieces[piece]->columns();
  // The rows forgive a miss of this size, so the rounding of their data may have put the result that far off.
  if (!narrow(piece, 0)) return narrow(piece, propagation_slack);
  const NodeDomain::Mark before = domain_.mark();
  for (std::size_t k = 0; k < columns.size(); ++k) {
    if (!domain_.tighten(columns[k], own_box_[k], {this, piece})) return false;
  }
  for (const BoundChange& change : domain_.changes_since(before)) {
    // Rounding to a member takes off more than the piece knows of.
    if (domain_.is_significant(change)) wake_watchers(change.variable, domain_.is_stated(change.variable) ? -1 : piece);
  }
  return true;
}

}  // namespace minlp

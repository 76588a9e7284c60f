#include "worker/handlers/piece_propagator.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/model/intervals/rounding.hpp"
#include "common/model/proof_tolerances.hpp"

namespace minlp {
namespace {

constexpr std::size_t visits_for_each_piece = 8;
constexpr std::size_t least_visits = 200;

/// A row forgives a small miss, so the rounding of its data may have put a column that far off, in the row's units.
std::vector<double> slacks_of(const Model& linear) {
  std::vector<double> largest(linear.variables.size());
  for (const Row& row : linear.rows) {
    for (const auto& [j, coefficient] : row.body.linear)
      largest[j] = std::max({largest[j], 1.0, std::abs(coefficient)});
  }
  std::vector<double> slacks;
  for (int j = 0; j < linear.variable_count(); ++j) {
    const double size = std::min(1.0, magnitude(bounds_of(linear.variables[j])));
    slacks.push_back(largest[j] > 0 ? propagation_slack * size / largest[j] : 0);
  }
  return slacks;
}

}  // namespace

PiecePropagator::PiecePropagator(const Lifting& lifting, NodeDomain& domain)
    : lifting_(lifting),
      domain_(domain),
      watchers_(lifting.column_count()),
      is_queued_(lifting.pieces.size()),
      slacks_(slacks_of(lifting.linear)) {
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
  if (slack > 0) own_box_[0] = own_box_[0] + Interval{-slack, slack};
  lifting_.pieces[piece]->narrow(own_box_);
  return std::ranges::none_of(own_box_, &Interval::is_empty);
}

bool PiecePropagator::propagate(int piece) {
  ++visits_;
  const std::span<const int> columns = lifting_.pieces[piece]->columns();
  if (!narrow(piece, 0)) return slacks_[columns[0]] > 0 && narrow(piece, slacks_[columns[0]]);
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

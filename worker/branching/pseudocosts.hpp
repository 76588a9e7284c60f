#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "common/search/knowledge.hpp"

namespace minlp {

/// The mean rise of the objective for each unit that a branch moves a variable, in each direction.
class Pseudocosts {
 public:
  explicit Pseudocosts(int variable_count) : known_(variable_count), unshared_(variable_count) {}

  /// A variable without a history has the mean of all.
  double unit_rise(int variable, int direction) const {
    const History& own = known_[variable][side(direction)];
    const History& history = own.count > 0 ? own : overall_;
    return history.count > 0 ? history.total / history.count : 1;
  }
  /// The observations in the direction that has fewer.
  double observations(int variable) const { return std::min(known_[variable][0].count, known_[variable][1].count); }
  double observations(int variable, int direction) const { return known_[variable][side(direction)].count; }

  void record(int variable, int direction, double unit_rise) {
    add({variable, direction, 1, unit_rise});
    Sides& sides = unshared_[variable];
    if (sides[0].count + sides[1].count == 0) touched_.push_back(variable);
    sides[side(direction)].add(1, unit_rise);
  }

  /// Takes in what another worker recorded.
  void add(const PseudocostSample& sample) {
    known_[sample.variable][side(sample.direction)].add(sample.count, sample.total);
    overall_.add(sample.count, sample.total);
  }

  /// What was recorded here since the last call.
  std::vector<PseudocostSample> take_samples() {
    std::vector<PseudocostSample> samples;
    for (const int variable : touched_) {
      append(variable, unshared_[variable], samples);
      unshared_[variable] = {};
    }
    touched_.clear();
    return samples;
  }

  /// All that is known.
  std::vector<PseudocostSample> totals() const {
    std::vector<PseudocostSample> samples;
    for (int variable = 0; variable < std::ssize(known_); ++variable) append(variable, known_[variable], samples);
    return samples;
  }

 private:
  struct History {
    double count = 0;
    double total = 0;

    void add(double more, double rise) {
      count += more;
      total += rise;
    }
  };
  using Sides = std::array<History, 2>;

  static int side(int direction) { return direction > 0 ? 1 : 0; }
  static void append(int variable, const Sides& sides, std::vector<PseudocostSample>& samples) {
    for (const int direction : {-1, +1}) {
      const History& history = sides[side(direction)];
      if (history.count > 0) samples.push_back({variable, direction, static_cast<int>(history.count), history.total});
    }
  }

  std::vector<Sides> known_;
  std::vector<Sides> unshared_;
  std::vector<int> touched_;
  History overall_;
};

}  // namespace minlp

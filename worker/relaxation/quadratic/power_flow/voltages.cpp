#include "worker/relaxation/quadratic/power_flow/voltages.hpp"

#include <algorithm>

namespace minlp::quadratic {

std::map<int, int> find_angles(PhasorRows rows) {
  std::map<int, std::map<int, int>> votes;
  for (const auto& terms : rows) {
    for (const auto& [coefficient, phasor] : terms) {
      if (phasor.wave == Wave::none) continue;
      for (const int voltage : {phasor.first, phasor.second}) {
        ++votes[voltage][phasor.angle];
        ++votes[voltage][phasor.reference];
      }
    }
  }
  std::map<int, int> angles;
  for (const auto& [voltage, counts] : votes) {
    // At the end of a single line both angles qualify, and the other end decides.
    if (counts.size() > 2)
      angles[voltage] = std::ranges::max_element(counts, {}, [](auto c) { return c.second; })->first;
  }
  return angles;
}

RectangularVoltages::RectangularVoltages(const Model& model, PhasorRows rows)
    : voltage_of_(model.variable_count(), -1) {
  for (int i = 0; i < model.row_count(); ++i) pair_parts(model.rows[i], rows[i]);
  const auto is_paired = [&](int j) { return voltage_of_[j] >= 0 && parts_[voltage_of_[j]][1] != unit_variable; };
  for (const auto& terms : rows) {
    for (const auto& [coefficient, phasor] : terms) {
      if (phasor.wave != Wave::none || phasor.first == unit_variable) continue;
      if (is_paired(phasor.first) && voltage_of_[phasor.second] < 0) add_voltage(phasor.second, unit_variable);
      if (is_paired(phasor.second) && voltage_of_[phasor.first] < 0) add_voltage(phasor.first, unit_variable);
    }
  }
  orient(rows);
}

void RectangularVoltages::pair_parts(const Row& row, std::span<const PhasorTerm> terms) {
  std::vector<PhasorTerm> squares;
  double constant = 0;
  for (const auto& [coefficient, phasor] : terms) {
    if (phasor.first != phasor.second || phasor.wave != Wave::none) return;
    if (phasor.first == unit_variable) {
      constant += coefficient;
    } else if (voltage_of_[phasor.first] < 0) {
      squares.push_back({coefficient, phasor});
    }
  }
  if (squares.size() != 2 || squares[0].coefficient != squares[1].coefficient ||
      squares[0].phasor == squares[1].phasor) {
    return;
  }
  if (squares[0].coefficient > 0 ? row.lower > constant : row.upper < constant) {
    add_voltage(squares[0].phasor.first, squares[1].phasor.first);
  }
}

void RectangularVoltages::add_voltage(int real, int imaginary) {
  voltage_of_[real] = static_cast<int>(parts_.size());
  if (imaginary != unit_variable) voltage_of_[imaginary] = voltage_of_[real];
  parts_.push_back({real, imaginary});
}

// A line's block is a rotation if both ends have their parts in the same order, and else a reflection.
void RectangularVoltages::orient(PhasorRows rows) {
  std::vector<std::vector<std::pair<int, bool>>> neighbours(parts_.size());
  for (const auto& terms : rows) {
    for (const auto& [ends, block] : blocks_of(terms)) {
      const double determinant = block[0][0] * block[1][1] - block[0][1] * block[1][0];
      if (ends.first == ends.second || determinant == 0) continue;
      neighbours[ends.first].emplace_back(ends.second, determinant < 0);
      neighbours[ends.second].emplace_back(ends.first, determinant < 0);
    }
  }
  std::vector<char> is_seen(parts_.size());
  for (int root = 0; root < std::ssize(parts_); ++root) {
    for (std::vector stack{std::pair(root, false)}; !stack.empty();) {
      const auto [voltage, is_turned] = stack.back();
      stack.pop_back();
      if (is_seen[voltage] != 0) continue;
      is_seen[voltage] = 1;
      if (is_turned) std::swap(parts_[voltage][0], parts_[voltage][1]);
      for (const auto& [next, reflects] : neighbours[voltage]) stack.emplace_back(next, is_turned != reflects);
    }
  }
}

bool RectangularVoltages::has_both(const Phasor& phasor) const {
  return phasor.wave == Wave::none && phasor.first != unit_variable && voltage_of_[phasor.first] >= 0 &&
         voltage_of_[phasor.second] >= 0;
}

std::map<std::pair<int, int>, RectangularVoltages::Block> RectangularVoltages::blocks_of(
    std::span<const PhasorTerm> terms) const {
  const auto place_of = [&](int j) { return std::pair(voltage_of_[j], parts_[voltage_of_[j]][0] == j ? 0 : 1); };
  std::map<std::pair<int, int>, Block> blocks;
  for (const auto& [coefficient, phasor] : terms) {
    if (!has_both(phasor)) continue;
    const auto [a, b] = std::minmax({place_of(phasor.first), place_of(phasor.second)});
    blocks[{a.first, b.first}][a.second][b.second] += coefficient;
  }
  return blocks;
}

}  // namespace minlp::quadratic

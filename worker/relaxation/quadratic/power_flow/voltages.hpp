#pragma once

#include <array>
#include <map>
#include <span>
#include <vector>

#include "worker/relaxation/quadratic/power_flow/phasor_terms.hpp"

namespace minlp::quadratic {

/// A row's terms; none if it is no sum of phasors.
using PhasorRows = std::span<const std::vector<PhasorTerm>>;

/// The angle of each voltage in polar form: the one that all its lines have.
std::map<int, int> find_angles(PhasorRows rows);

/// The voltages e + i f of a model in rectangular form. A row that keeps e² + f² from 0 pairs them, and the rows of the
/// lines say which is which. A factor of theirs without a partner is a real voltage, as at the reference.
class RectangularVoltages {
 public:
  /// The coefficients of the products of two voltages' parts, of which the real ones come first.
  using Block = std::array<std::array<double, 2>, 2>;

  RectangularVoltages(const Model& model, PhasorRows rows);

  bool has_both(const Phasor& phasor) const;
  /// The real part and the imaginary one, or unit_variable.
  std::array<int, 2> parts_of(int voltage) const { return parts_[voltage]; }
  /// The terms that it has both factors of, by pairs of voltages.
  std::map<std::pair<int, int>, Block> blocks_of(std::span<const PhasorTerm> terms) const;

 private:
  void pair_parts(const Row& row, std::span<const PhasorTerm> terms);
  void add_voltage(int real, int imaginary);
  void orient(PhasorRows rows);

  std::vector<int> voltage_of_;  ///< By variable, or -1.
  std::vector<std::array<int, 2>> parts_;
};

}  // namespace minlp::quadratic

#pragma once

#include <map>
#include <optional>
#include <vector>

#include "common/model/box.hpp"
#include "common/search/warm_start.hpp"

namespace minlp::quadratic {

/// A power flow model that is linear in its variables and in further columns: squares, and the entries of the Hermitian
/// matrix W = V V* of the buses' voltages. For a line, W is u v cos(θ) + i u v sin(θ) in polar form.
struct ConeModel {
  struct Square {
    int variable = 0;
    int column = 0;
  };
  /// The columns of an entry above the diagonal.
  struct Line {
    int real = 0;
    int imaginary = 0;
  };

  std::vector<Square> squares;
  std::vector<int> buses;                     ///< The columns of the diagonal.
  std::map<std::pair<int, int>, Line> lines;  ///< By their buses, the lower first.
  /// Sets of more than two buses with a line between any two, of which some are only there to close cycles.
  std::vector<std::vector<int>> cliques;
  Box box;  ///< Of all columns.
  std::vector<double> cost;
  double constant = 0;
  std::vector<LpRow> rows;  ///< Without those of the model that have other terms.
};

/// None unless the objective is of this form, and the rows have lines.
std::optional<ConeModel> read_cone_model(const Model& model);

/// Rounded outward.
Interval range_of_square(Interval x);

}  // namespace minlp::quadratic

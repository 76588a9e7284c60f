#pragma once

/// The thresholds of the reduced space. No proof rests on them: they choose between bounds that are all valid.
namespace minlp::reduced_space {

/// Splitting a box of more dimensions has no chance, and a Taylor model grows with the square of their number.
inline constexpr int most_independents = 12;
/// With fewer nonlinear pieces for each independent variable, the LP is small, and tighter.
inline constexpr int least_pieces_for_each_independent = 2;
/// Each configuration of a superstructure gets a reduced space of its own, if it has at most so many, and so many
/// variables. The search for them takes at most so many steps for each that is allowed.
inline constexpr int most_configurations = 512;
inline constexpr int most_configured_variables = 400;
inline constexpr int steps_for_each_configuration = 8;
/// With more degrees of freedom in a configuration, the LP's bound stays ahead.
inline constexpr int most_configured_independents = 6;
/// Rounds of substitution that a configuration's model gets.
inline constexpr int most_simplifying_rounds = 8;
/// A big-M row and the row that opposes it make a kink if they leave no more room than this.
inline constexpr double kink_width = 1e-11;
/// A bounded variable above more rows than this stays independent.
inline constexpr int most_pieces_of_a_maximum = 2;
/// The Taylor models of all steps together hold at most so many coefficients.
inline constexpr long most_coefficients = 4'000'000;

/// A quadratic model replaces a linear one if its error is below this share of the other's.
inline constexpr double quadratic_error_share = 0.7;
/// A remainder is traced back to its sources if it is this share of the step's linear terms, and if tracing all steps
/// reads at most so many operands.
inline constexpr double least_traced_share = 0.02;
inline constexpr long most_traced_operands = 5'000'000;
/// A curve with more segments in a range is enclosed as one part.
inline constexpr int most_segments = 8;
/// A segment of unknown curvature below this share of the range is enclosed by a rectangle.
inline constexpr double sliver_share = 1e-4;
/// The cells on which second derivatives are kept: for all curves together, and the limits for one.
inline constexpr int cell_budget = 50'000;
inline constexpr int least_cells = 16;
inline constexpr int most_cells = 256;
/// Cells overlap by this share, so that a kink between two of them lies inside both.
inline constexpr double cell_overlap = 1.0 / 64;

/// Added to a Hessian's diagonal, relative to the polynomial's largest coefficient. It bounds the condition number.
inline constexpr double regularisation = 1e-7;
/// The rows of the small QP are met within this, in the unit box.
inline constexpr double qp_feasibility = 1e-7;
/// A row depends on the active ones if so little of its length is left beside them.
inline constexpr double qp_dependence = 1e-12;

/// A bound change that takes less than this share off a range is not reported.
inline constexpr double least_tightening = 0.05;
/// A range is not split once it is this share of its ends.
inline constexpr double narrowest_range = 1e-11;
/// Every variable is blamed for at least this share of the error, times the part of its range that is left.
inline constexpr double width_blame = 0.01;

}  // namespace minlp::reduced_space

#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "worker/sdp/dense.hpp"
#include "worker/sdp/moment_program.hpp"

/// The parts of an interior-point iteration that belong to one constraint A(y), with its slack S and its multiplier Z.
/// The three kinds answer the same calls.
namespace minlp::sdp {

struct StepLengths {
  double primal = 0;
  double dual = 0;
};

/// What the multipliers leave of the cost, and what that may be wrong by at a feasible point.
struct ReducedCost {
  std::vector<double> values;
  double magnitude = 0;  ///< Of the terms that make up the values.
  double error = 0;
};

/// The linear map A, and its adjoint.
class MomentMap {
 public:
  explicit MomentMap(Localiser localiser);

  const Localiser& localiser() const { return localiser_; }
  int classes() const { return static_cast<int>(localiser_.moments.size() / localiser_.weights.size()); }
  double norm() const { return norm_; }
  double value(int k, std::span<const double> y) const;
  void add_adjoint(int k, double weight, std::span<double> target) const;
  /// Adds A' H A to the upper triangle, for row k of a symmetric H over the classes.
  void add_curvature(int k, std::span<const double> row, Matrix<double>& newton);
  /// Of add_curvature() for all rows.
  std::int64_t work() const;

 private:
  Localiser localiser_;
  double norm_ = 0;           ///< The sum of the weights' sizes.
  std::vector<int> support_;  ///< The moments, sorted and without repeats,
  std::vector<int> ranks_;    ///< and the place of each of the localiser's among them.
  std::vector<double> spread_;
};

class MatrixCone {
 public:
  /// Starts where S Z = product × I, with S as near A(y) as is well inside the cone.
  MatrixCone(Localiser localiser, std::span<const double> y, double product);

  int degree() const { return size_; }
  /// Adds its part of the Newton system. False if the slack is no longer definite.
  bool linearise(std::span<const double> y, Matrix<double>& newton);
  /// Aims at S Z = target × I. It allows for this share of the second order of the last direction.
  void add_right_side(double target, double correction, std::span<double> side);
  /// Finds its own direction, and shortens the steps that would leave the cone.
  void follow(std::span<const double> direction, StepLengths& steps);
  double gap_after(StepLengths steps) const;
  void move(StepLengths steps);
  void price(ReducedCost& cost);
  /// Of an iteration.
  std::int64_t work() const;

 private:
  void apply(std::span<const double> y, Matrix<double>& result) const;
  void add_adjoint(const Matrix<double>& matrix, double weight, std::span<double> target) const;
  void add_curvature(Matrix<double>& newton);
  void shorten(const Matrix<double>& from, const Matrix<double>& change, double& step);

  MomentMap map_;
  int size_;
  Matrix<double> slack_, multiplier_, slack_change_, multiplier_change_;
  Matrix<double> inverse_;   ///< Of the slack.
  Matrix<double> residual_;  ///< A(y) - S.
  Matrix<double> aim_;       ///< The new multiplier, if y stays.
  Matrix<double> left_, right_, product_;
};

class ScalarCone {
 public:
  ScalarCone(Localiser localiser, std::span<const double> y, double product);

  static int degree() { return 1; }
  bool linearise(std::span<const double> y, Matrix<double>& newton);
  void add_right_side(double target, double correction, std::span<double> side);
  void follow(std::span<const double> direction, StepLengths& steps);
  double gap_after(StepLengths steps) const;
  void move(StepLengths steps);
  void price(ReducedCost& cost) const;
  std::int64_t work() const { return map_.work(); }

 private:
  MomentMap map_;
  double slack_, multiplier_;
  double slack_change_ = 0, multiplier_change_ = 0, residual_ = 0, aim_ = 0;
};

/// A(y) = 0, by the method of multipliers: equations that depend on each other do no harm.
class ZeroCone {
 public:
  explicit ZeroCone(Localiser localiser) : map_(std::move(localiser)) {}

  static int degree() { return 0; }
  bool linearise(std::span<const double> y, Matrix<double>& newton);
  void add_right_side(double target, double correction, std::span<double> side) const;
  void follow(std::span<const double> direction, StepLengths& steps);
  static double gap_after(StepLengths /*steps*/) { return 0; }
  void move(StepLengths steps) { multiplier_ += steps.dual * multiplier_change_; }
  void price(ReducedCost& cost) const;
  std::int64_t work() const { return map_.work(); }

 private:
  MomentMap map_;
  double multiplier_ = 0, multiplier_change_ = 0, residual_ = 0;
};

}  // namespace minlp::sdp

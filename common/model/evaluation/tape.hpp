#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/model/evaluation/derivatives.hpp"
#include "common/model/sparse_vector.hpp"

namespace minlp::evaluation {

/// Any expression, as a flat program over cells: first its variables, then one cell for each instruction.
///
/// A run leaves each instruction's first and second partial derivatives in two arrays. Gradients and Hessian
/// products are then sweeps over those, whatever the operators were. A run on unchanged inputs is skipped.
class Tape {
 public:
  enum class Kind : std::uint8_t { linear, unary, multiply, binary, choice, black_box };

  struct Instruction {
    Kind kind = Kind::linear;
    Op op = Op::sum;
    int first_edge = 0;
    int last_edge = 0;  ///< One past.
    int extra = 0;      ///< Where its second partials begin, or the black box.
    double constant = 0;
    Unary unary;
  };

  /// d cell[to] / d cell[from].
  struct Edge {
    int from = 0;
    int to = 0;
    double partial = 0;
  };

  /// d² cell[to] / d cell[a] d cell[b], halved if a and b stand for the same operand.
  struct SecondPartial {
    int a = 0;
    int b = 0;
    int to = 0;
    double partial = 0;
  };

  struct Program {
    std::vector<int> variables;
    std::vector<Instruction> instructions;  ///< The last gives the result.
    std::vector<Edge> edges;
    std::vector<SecondPartial> second_partials;
    std::vector<BlackBox> black_boxes;
  };

  explicit Tape(Program program);

  std::span<const int> variables() const { return variables_; }
  double length() const { return static_cast<double>(instructions_.size()); }
  /// Grows with every run that was not skipped.
  std::uint64_t runs() const { return runs_; }

  double value(const double* x) {
    bool changed = runs_ == 0;
    for (std::size_t k = 0; k < variables_.size(); ++k) {
      changed |= live_.values[k] != x[variables_[k]];
      live_.values[k] = x[variables_[k]];
    }
    if (changed) run();
    return live_.values.back();
  }

  /// These three are about the point of the last call of value. The gradient is in the order of variables().
  std::span<const double> gradient();
  /// Row by row, each up to the diagonal.
  void lower_hessian(double* entries);
  void keep_hessian();

  /// As in Evaluator, at the point of the last call of value.
  bool supports(double sign, const std::function<bool(int)>& is_fixed);

  /// product += scale H v, with the H that was kept. reserve_kept_hessian makes the room for it.
  void add_hessian_product(double scale, const SparseVector& v, SparseVector& product);
  void reserve_kept_hessian() { kept_ = live_; }

 private:
  struct State {
    std::vector<double> values;
    std::vector<double> adjoints;
    std::vector<Edge> edges;
    std::vector<SecondPartial> second_partials;
  };

  void run();
  double run_choice(const Instruction& instruction);
  double run_black_box(const Instruction& instruction);
  Contact contact_of(const Instruction& instruction);
  bool is_inert(const Instruction& instruction, Contact contact) const;
  /// From a direction in the first tangents_ to the product in the first second_adjoints_.
  void multiply_by_hessian(const State& state);
  void seed_black_box(const State& state, const Instruction& instruction, double adjoint);

  std::vector<int> variables_;
  std::vector<Instruction> instructions_;
  State live_;
  std::uint64_t runs_ = 0;
  bool has_gradient_ = false;
  State kept_;
  std::vector<double> tangents_;
  std::vector<double> second_adjoints_;
  std::vector<BlackBox> black_boxes_;
  std::vector<char> inert_;  ///< The cells that stay as they are while the free variables move a little.
  std::vector<double> arguments_;
  std::vector<double> box_gradient_;
};

}  // namespace minlp::evaluation

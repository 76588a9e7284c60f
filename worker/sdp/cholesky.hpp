#pragma once

#include <span>

#include "common/search/stop_rule.hpp"
#include "worker/sdp/dense.hpp"

namespace minlp::sdp {

/// result = left' × right, over the first `depth` rows of both, in a result of that shape.
void multiply_transposed(const Matrix<double>& left, const Matrix<double>& right, int depth, Matrix<double>& result);

/// Whether Cholesky's method runs to its end on the leading `size` rows. It reads the upper triangle, and leaves there
/// the U of U' U. The rest of the matrix is scratch space.
bool factorise(Matrix<double>& matrix, int size);

/// The same for a matrix that may be singular: the variable of a vanishing pivot is 0 in every solution. False if it
/// was stopped.
bool factorise_semidefinite(Matrix<double>& matrix, int size, const StopRule& stop);

/// Replaces b by the solution of U' U x = b.
void solve_factorised(const Matrix<double>& factor, std::span<double> b);

/// The inverse of U' U, in a result of that shape.
void invert_factorised(const Matrix<double>& factor, int size, Matrix<double>& scratch, Matrix<double>& result);

}  // namespace minlp::sdp

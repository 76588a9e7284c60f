#pragma once

#include <fmt/format.h>
#include <gtest/gtest.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <string>

namespace minlp::test {

/// A folder that lasts as long as the test.
class NlFolder {
 public:
  NlFolder() { std::filesystem::create_directories(path_); }
  NlFolder(const NlFolder&) = delete;
  ~NlFolder() { std::filesystem::remove_all(path_); }

  std::string path(const std::string& name) const { return path_ / name; }
  std::string write(const std::string& name, const std::string& contents) const {
    std::ofstream(path(name), std::ios::binary) << contents;
    return path(name);
  }
  std::string read(const std::string& name) const {
    std::ifstream file(path(name), std::ios::binary);
    return {std::istreambuf_iterator<char>(file), {}};
  }

 private:
  std::filesystem::path path_ = ::testing::TempDir() + fmt::format("minlp_nl_{}", getpid());
};

/// A file that minimises an expression of three free variables. Spaces in `expression` stand for line ends.
inline std::string nl_minimising(std::string expression) {
  std::ranges::replace(expression, ' ', '\n');
  return "g3 1 1 0\n 3 0 1 0 0\n 0 1\n 0 0\n 0 3 0\n 0 0 0 1\n 0 0 0 0 0\n 0 3\n 0 0\n 0 0 0 0 0\nO0 0\n" + expression +
         "\nb\n3\n3\n3\nk2\n0\n0\nG0 3\n0 0\n1 0\n2 0\n";
}

/// With d = 2 x0 + x1^2: maximise d x0 + 3 x3 + 7, subject to exp(d) + x2 <= 40, 1 <= x0 - 1.5 x3 <= 4, x2 + x4 = 2
/// and a free row. x1, x3 and x4 are integer.
inline const std::string nl_sample = R"(g3 1 1 0	# problem sample
 5 4 2 1 1	# vars, constraints, objectives, ranges, eqns
 1 1	# nonlinear constraints, objectives
 0 0	# network constraints: nonlinear, linear
 2 2 2	# nonlinear vars in constraints, objectives, both
 0 0 0 1	# linear network variables; functions; arith, flags
 1 1 1 0 0	# discrete variables: binary, integer, nonlinear (b,c,o)
 8 4	# nonzeros in Jacobian, gradients
 0 0	# max name lengths: constraints, variables
 1 0 0 0 0	# common exprs: b,c,o,c1,o1
S0 2 priority
1 5
4 -2
S0 3 sosno
0 -1
2 -1
4 -1
S4 2 ref
0 2.5
4 1.25
S1 1 note
2 9
V5 1 0
0 2
o5
v1
n2
C0	#heat
o44
v5
C1
n0
C2
n0
C3
n0
O0 1
o0
o2
v5
v0
n7
O1 0
n0
d1
1 0.5
x2
0 1.5
3 1
r
1 40
0 1 4
4 2
3
b
0 -1 2.5
2 -3
3
0 0 1
1 6
k4
2
3
5
6
J0 3
0 0
1 0
2 1
J1 2
0 1
3 -1.5
J2 2
2 1
4 1
J3 1
4 1
G0 3
0 0
1 0
3 3
G1 1
2 1.25
)";

}  // namespace minlp::test

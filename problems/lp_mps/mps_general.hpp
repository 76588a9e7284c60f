#pragma once

#include <map>
#include <vector>

#include "problems/lp_mps/mps_records.hpp"

namespace minlp::lp_mps {

/// Reads Gurobi's GENCONS and PWLOBJ, and CPLEX's PWLNAM and PWLCON.
class MpsGeneral {
 public:
  explicit MpsGeneral(Draft& draft) : draft_(draft) {}

  void read(const Record& record, Section section);
  /// Ends the general constraint that is open, if one is.
  void close();
  void finish();

 private:
  struct NamedShape {
    int row = 0;
    int variable = 0;
    PiecewiseLinear shape;
    std::string_view at;
  };

  bool opens_constraint(const Record& record) const;
  int column(const Record& record, int k) const;
  PiecewiseLinear::Point point(const Record& record, int k) const;
  std::vector<ExprId> operands(std::span<const Record> records) const;
  void add_on_result(const Record& opening, std::span<const Record> body);
  void add_on_pair(const Record& opening, std::span<const Record> body);

  Draft& draft_;
  std::vector<Record> constraint_;
  std::map<int, NamedShape> costs_;  ///< By variable.
  std::map<std::string_view, NamedShape> shapes_;
};

}  // namespace minlp::lp_mps

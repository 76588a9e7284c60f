// A product of binaries is 1 if some other products are, which between them have all its factors. Those are the flower
// inequalities, and where two of the others share a product, the running-intersection ones (Del Pia and Khajavirad,
// 2018 and 2021).
#include "worker/relaxation/estimators/flower_cuts.hpp"

#include <algorithm>
#include <map>

namespace minlp {
namespace {

/// Each subset of a product's factors is looked at.
constexpr std::size_t most_factors = 6;
constexpr double least_flower_violation = 0.02;
constexpr std::size_t most_flower_cuts = 500;

class FlowerCuts final : public Separator {
 public:
  explicit FlowerCuts(const Lifting& lifting) {
    std::vector<std::vector<int>> factors(lifting.column_count());
    for (int j = 0; j < lifting.variable_count(); ++j) {
      const Variable& variable = lifting.linear.variables[j];
      if (variable.domain == Domain::integer && variable.lower == 0 && variable.upper == 1) factors[j] = {j};
    }
    std::vector<ProductColumn> products = lifting.products;
    std::ranges::sort(products, {}, &ProductColumn::column);
    bool has_degree_three = false;
    for (const auto& [column, first, second, offset] : products) {
      if (offset != 0 || factors[first].empty() || factors[second].empty()) continue;
      std::ranges::set_union(factors[first], factors[second], std::back_inserter(factors[column]));
      if (factors[column].size() > most_factors) factors[column].clear();
      has_degree_three = has_degree_three || factors[column].size() > 2;
    }
    if (has_degree_three) list_subsets(factors);
  }

  bool is_empty() const { return monomials_.empty(); }

  void separate(const LiftedPoint& point, std::vector<LpRow>& cuts) override {
    for (Subset& subset : subsets_) subset.largest = -1;
    for (const Monomial& monomial : monomials_) {
      for (const int k : monomial.subsets) {
        int& largest = subsets_[k].largest;
        if (largest < 0 || point.x[monomial.column] > point.x[largest]) largest = monomial.column;
      }
    }
    const std::size_t first = cuts.size();
    for (const Monomial& monomial : monomials_) {
      if (monomial.subsets.size() > 2) cut_below(monomial, point, cuts);
    }
    keep_deepest(cuts, first, most_flower_cuts, point.x);
  }

 private:
  struct Subset {
    int column = -1;   ///< Of the product of just these factors, if there is one.
    int largest = -1;  ///< At the point, of the products that have them all.
  };
  struct Monomial {
    int column = 0;
    std::vector<int> subsets;  ///< By the bits of the factors that they have.
  };
  /// A lower bound on the product of some factors: that of `rest`, plus `petal`, less `shared`, or less 1.
  struct Cover {
    double value = -infinity;
    unsigned rest = 0;
    int petal = -1;
    int shared = -1;
  };

  void list_subsets(const std::vector<std::vector<int>>& factors) {
    std::map<std::vector<int>, int> numbers;
    for (int column = 0; column < std::ssize(factors); ++column) {
      if (factors[column].empty()) continue;
      Monomial& monomial = monomials_.emplace_back(Monomial{column});
      for (unsigned bits = 0; bits < 1U << factors[column].size(); ++bits) {
        std::vector<int> members;
        for (std::size_t k = 0; k < factors[column].size(); ++k) {
          if ((bits >> k & 1U) != 0) members.push_back(factors[column][k]);
        }
        monomial.subsets.push_back(numbers.try_emplace(std::move(members), numbers.size()).first->second);
      }
      subsets_.resize(numbers.size());
      subsets_[monomial.subsets.back()].column = column;
    }
  }

  /// The best bound on each subset of the factors, from those on the smaller ones. Two events that each imply a third
  /// hold together at least as often as their sum less the third.
  void find_covers(const Monomial& monomial, std::span<const double> x) {
    const auto subset = [&](unsigned bits) { return subsets_[monomial.subsets[bits]]; };
    covers_.assign(monomial.subsets.size(), {});
    for (unsigned bits = 1; bits < covers_.size(); ++bits) {
      Cover& best = covers_[bits] = {.value = x[subset(bits).largest], .petal = subset(bits).largest};
      for (unsigned rest = (bits - 1) & bits; rest != 0; rest = (rest - 1) & bits) {
        for (unsigned common = (rest - 1) & rest;; common = (common - 1) & rest) {
          const int petal = subset((bits ^ rest) | common).largest, shared = common == 0 ? -1 : subset(common).column;
          const double value = covers_[rest].value + x[petal] - (shared < 0 ? 1 : x[shared]);
          if (value > best.value) best = {value, rest, petal, shared};
          if (common == 0) break;
        }
      }
    }
  }

  void cut_below(const Monomial& monomial, const LiftedPoint& point, std::vector<LpRow>& cuts) {
    find_covers(monomial, point.x);
    if (covers_.back().value < point.x[monomial.column] + least_flower_violation) return;
    LpRow cut{.terms = {{monomial.column, -1}}, .upper = 0};
    for (const Cover* cover = &covers_.back();; cover = &covers_[cover->rest]) {
      cut.terms.push_back({cover->petal, 1});
      if (cover->rest == 0) break;
      if (cover->shared < 0) cut.upper += 1;
      if (cover->shared >= 0) cut.terms.push_back({cover->shared, -1});
    }
    if (finish_cut(cut, point)) cuts.push_back(std::move(cut));
  }

  std::vector<Monomial> monomials_;
  std::vector<Subset> subsets_;
  std::vector<Cover> covers_;
};

}  // namespace

std::unique_ptr<Separator> make_flower_cuts(const Lifting& lifting) {
  auto cuts = std::make_unique<FlowerCuts>(lifting);
  if (cuts->is_empty()) return nullptr;
  return cuts;
}

}  // namespace minlp

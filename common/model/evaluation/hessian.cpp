#include "common/model/evaluation/hessian.hpp"

#include <algorithm>
#include <numeric>
#include <unordered_map>

namespace minlp::evaluation {
namespace {

/// Assembling costs the square of an element's width, and a product without assembly a few times the width.
constexpr int widest_narrow_ridge = 6;
constexpr int widest_narrow_tape = 12;

constexpr int constant_curvature = 0;

}  // namespace

template <class Item>
void Hessian::ByVariable<Item>::assign(int variable_count, const std::vector<std::pair<int, Item>>& pairs) {
  starts.assign(variable_count + 1, 0);
  for (const auto& pair : pairs) ++starts[pair.first];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  items.resize(pairs.size());
  for (const auto& [j, item] : pairs) items[--starts[j]] = item;
}

/// Finds the sparsity pattern, and where each element goes in it.
class Hessian::Builder {
 public:
  explicit Builder(Hessian& hessian) : hessian_(hessian) {}

  void add(Elements& elements, int expression) {
    share_ = {.elements = &elements, .expression = expression};
    for (const Term& term : elements.squares) {
      contribute(term.variable, term.variable, constant_curvature, 2 * term.coefficient);
    }
    for (const Product& product : elements.products) {
      contribute(product.left.variable, product.variable, constant_curvature, product.left.coefficient);
    }
    for (Ridge& ridge : elements.ridges) add_ridge(ridge);
    for (Placed<Tape>& tape : elements.tapes) add_tape(tape);
    if (elements.dense) add_wide(&elements.dense->element, elements.dense->element.variables());
    if (!share_.contributions.empty()) hessian_.shares_.push_back(std::move(share_));
  }

  void finish() {
    hessian_.entries_.resize(entry_of_pair_.size());
    hessian_.columns_.assign(hessian_.variable_count_, nonzeros_);
    hessian_.wide_links_.assign(hessian_.variable_count_, links_);
    hessian_.touched_wides_ = SparseVector(static_cast<int>(hessian_.wides_.size()));
  }

 private:
  void contribute(int i, int j, int curvature, double coefficient) {
    const std::int64_t pair = std::int64_t{std::max(i, j)} * hessian_.variable_count_ + std::min(i, j);
    const auto [place, is_new] = entry_of_pair_.try_emplace(pair, static_cast<int>(entry_of_pair_.size()));
    if (is_new) nonzeros_.push_back({j, {i, place->second}});
    if (is_new && i != j) nonzeros_.push_back({i, {j, place->second}});
    share_.contributions.push_back({place->second, curvature, coefficient});
  }

  int new_curvature() {
    hessian_.curvatures_.push_back(0);
    return static_cast<int>(hessian_.curvatures_.size()) - 1;
  }

  void add_ridge(Ridge& ridge) {
    const std::span<const Term> terms = share_.elements->terms_of(ridge);
    if (ridge.term_count > widest_narrow_ridge) {
      const int wide = add_wide(&ridge, {});
      for (const Term& term : terms) links_.push_back({term.variable, {wide, term.coefficient}});
      return;
    }
    const bool is_square = ridge.function.form == Unary::Form::square;
    const int curvature = is_square ? constant_curvature : new_curvature();
    if (!is_square) share_.curved_ridges.emplace_back(&ridge, curvature);
    const double weight = is_square ? 2 * ridge.weight : ridge.weight;
    for (std::size_t a = 0; a < terms.size(); ++a) {
      for (const Term& b : terms.first(a + 1)) {
        contribute(terms[a].variable, b.variable, curvature, weight * terms[a].coefficient * b.coefficient);
      }
    }
  }

  void add_tape(Placed<Tape>& tape) {
    const std::span<const int> variables = tape.element.variables();
    if (variables.size() > widest_narrow_tape) {
      tape.element.reserve_kept_hessian();
      add_wide(&tape, variables);
      return;
    }
    share_.tapes.push_back({&tape.element, static_cast<int>(hessian_.curvatures_.size())});
    for (std::size_t a = 0; a < variables.size(); ++a) {
      for (const int b : variables.first(a + 1)) contribute(variables[a], b, new_curvature(), tape.weight);
    }
  }

  int add_wide(decltype(Wide::element) element, std::span<const int> variables) {
    const int wide = static_cast<int>(hessian_.wides_.size());
    hessian_.wides_.push_back({element, share_.elements, share_.expression});
    for (const int j : variables) links_.push_back({j, {wide, 0}});
    return wide;
  }

  Hessian& hessian_;
  Share share_;
  std::unordered_map<std::int64_t, int> entry_of_pair_;
  std::vector<std::pair<int, Nonzero>> nonzeros_;
  std::vector<std::pair<int, WideLink>> links_;
};

Hessian::Hessian(std::span<Elements> expressions, int variable_count) : variable_count_(variable_count) {
  Builder builder(*this);
  for (int k = 0; k < std::ssize(expressions); ++k) builder.add(expressions[k], k);
  builder.finish();
}

void Hessian::set(const double* x, std::span<const double> weights) {
  std::ranges::fill(entries_, 0);
  for (Share& share : shares_) {
    if (weights[share.expression] != 0) set_narrow(share, x, weights[share.expression]);
  }
  for (Wide& wide : wides_) set_wide(wide, x, weights[wide.expression]);
}

void Hessian::set_narrow(Share& share, const double* x, double weight) {
  for (const auto& [ridge, place] : share.curved_ridges) {
    curvatures_[place] = share.elements->evaluate(*ridge, x).curvature;
  }
  for (NarrowTape& narrow : share.tapes) {
    narrow.tape->value(x);
    if (std::exchange(narrow.run, narrow.tape->runs()) == narrow.tape->runs()) continue;
    narrow.tape->lower_hessian(curvatures_.data() + narrow.first_curvature);
    work_ += narrow.tape->length() * static_cast<double>(narrow.tape->variables().size());
  }
  for (const auto& [entry, curvature, coefficient] : share.contributions) {
    entries_[entry] += weight * coefficient * curvatures_[curvature];
  }
}

void Hessian::set_wide(Wide& wide, const double* x, double weight) {
  wide.scale = weight;
  if (weight == 0) return;
  if (Ridge** ridge = std::get_if<Ridge*>(&wide.element)) {
    wide.scale *= (*ridge)->weight * wide.elements->evaluate(**ridge, x).curvature;
  } else if (Placed<Tape>** tape = std::get_if<Placed<Tape>*>(&wide.element)) {
    wide.scale *= (*tape)->weight;
    (*tape)->element.value(x);
    (*tape)->element.keep_hessian();
  }
}

void Hessian::add_product(const SparseVector& v, SparseVector& product) {
  v.for_each([&](int j, double value) {
    if (j >= variable_count_) return;
    for (const auto [row, entry] : columns_[j]) {
      if (entries_[entry] != 0) product.add(row, entries_[entry] * value);
    }
    if (wides_.empty()) return;
    // A ridge needs only a·v. The other elements read v themselves.
    for (const auto [wide, coefficient] : wide_links_[j]) {
      if (wides_[wide].scale != 0) touched_wides_.add(wide, coefficient == 0 ? 1 : coefficient * value);
    }
  });
  touched_wides_.drain([&](int index, double dot) {
    Wide& wide = wides_[index];
    if (Ridge** ridge = std::get_if<Ridge*>(&wide.element)) {
      const double factor = wide.scale * dot;
      for (const Term& term : wide.elements->terms_of(**ridge)) product.add(term.variable, factor * term.coefficient);
    } else if (Placed<Tape>** tape = std::get_if<Placed<Tape>*>(&wide.element)) {
      (*tape)->element.add_hessian_product(wide.scale, v, product);
      work_ += (*tape)->element.length();
    } else {
      std::get<DenseQuadratic*>(wide.element)->add_hessian_product(wide.scale, v, product);
    }
  });
}

}  // namespace minlp::evaluation

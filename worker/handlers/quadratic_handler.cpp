// What products of columns imply together, beyond the envelope of each: RLT, flower, odd-cycle and eigenvector cuts. No
// proof needs them, so in the tree each family has to earn its calls.
#include <algorithm>

#include "worker/handlers/lifted_cuts.hpp"
#include "worker/relaxation/estimators/flower_cuts.hpp"
#include "worker/work_rates.hpp"

namespace minlp {
namespace {

/// A family pays this share of the gap for each call in the tree, and starts with credit for so many calls.
constexpr double price_of_a_call = 0.03;
constexpr double first_credit = 20;
/// It pays for one more call for each so many nominal seconds that the LP then takes.
constexpr double seconds_of_a_call = 0.01;
/// Without credit it gets one call in this many.
constexpr int calls_between_samples = 30;

class QuadraticHandler final : public Handler {
 public:
  explicit QuadraticHandler(const HandlerContext& context) : context_(context) {}

  void attach(LinearRelaxation& relaxation) override {
    lp_ = &relaxation.lp();
    const Lifting& lifting = *context_.extended.lifting();
    const Levers& levers = context_.search.options().levers;
    const double work = work_rate::separated_product * static_cast<double>(lifting.products.size());
    if (levers.rlt) accounts_.push_back({{context_, "separator/rlt", make_rlt_cuts(lifting), work}});
    if (!levers.quadratic_cuts) return;
    if (auto flowers = make_flower_cuts(lifting)) {
      accounts_.push_back({{context_, "separator/flowers", std::move(flowers), work}});
    }
    accounts_.push_back({{context_, "separator/cycles", make_cycle_cuts(lifting), work}});
    accounts_.push_back({{context_, "separator/eigenvectors", make_eigenvector_cuts(lifting), work}});
  }

  /// The envelopes of a new box come first.
  bool wants_round(const CutRound& round) const override {
    const bool is_its_turn = round.stage == CutRound::Stage::strengthen ||
                             (round.stage == CutRound::Stage::node && (round.index() > 0 || !round.has_cuts));
    return is_its_turn && round.is_solved && wants_lifted_cuts(round);
  }

  bool separate(const CutRound& round) override {
    bool has_cuts = false;
    is_at_root_ = round.stage == CutRound::Stage::strengthen;
    for (Account& account : accounts_) {
      account.has_cut = false;
      if (!round.is_solved || !is_due(account, round)) continue;
      account.has_cut = account.family.separate(round, *lp_);
      account.failures = account.has_cut ? 0 : account.failures + 1;
      has_cuts = has_cuts || account.has_cut;
    }
    return has_cuts;
  }

  void credit(double share_of_gap, double seconds) override {
    const double earned = std::min(share_of_gap, 1.0) / price_of_a_call - seconds / seconds_of_a_call;
    for (Account& account : accounts_) {
      if (!std::exchange(account.has_cut, false)) continue;
      account.credit += is_at_root_ ? std::min(earned, 0.0) : earned;
    }
  }

 private:
  struct Account {
    CutFamily family;
    double credit = first_credit;
    int skips = 0;
    int root_calls = 0;
    int failures = 0;      ///< In a row. At the root they make its calls rarer.
    bool has_cut = false;  ///< In the last round.
  };

  static bool is_due(Account& account, const CutRound& round) {
    if (round.stage == CutRound::Stage::strengthen) return ++account.root_calls % (1 + account.failures / 2) == 0;
    if (account.credit <= 0 && ++account.skips % calls_between_samples != 0) return false;
    account.credit = std::max(account.credit - 1, -1.0);
    return true;
  }

  const HandlerContext context_;
  CutLp* lp_ = nullptr;
  bool is_at_root_ = false;  ///< The last round was. Its large gains say little of the tree's, but its losses do.
  std::vector<Account> accounts_;
};

}  // namespace

std::unique_ptr<Handler> make_quadratic_handler(const HandlerContext& context) {
  return std::make_unique<QuadraticHandler>(context);
}

}  // namespace minlp

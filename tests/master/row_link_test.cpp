#include "common/transport/row_link.hpp"

#include <gtest/gtest.h>

#include <array>
#include <cmath>
#include <random>

#include "common/search/packing.hpp"
#include "common/transport/packets.hpp"

namespace minlp::test {
namespace {

class TravellingBasis : public testing::Test {
 protected:
  LpRowPointer random_row(bool is_local) {
    const auto value = [&] { return std::array{1.0, -1.0, 0.5, std::sqrt(1.0 * random_())}[random_() % 4]; };
    LpRow row{.lower = random_() % 2 == 0 ? -infinity : value(), .upper = 1.0 * random_(), .is_local = is_local};
    for (auto count = random_() % 9; count > 0; --count) row.terms.push_back({int(random_() % 100'000), value()});
    return std::make_shared<const LpRow>(std::move(row));
  }

  Side random_side() { return std::array{Side::upper, Side::inactive, Side::lower, Side::free}[random_() % 4]; }

  LpBasis random_basis(std::size_t sides, int cuts) {
    LpBasis basis{.column_count = static_cast<int>(sides / 2)};
    while (basis.sides.size() < sides) basis.sides.push_back(random_side());
    for (int k = 0; k < cuts; ++k) basis.cuts.push_back({random_row(k % 2 == 1), random_side()});
    return basis;
  }

  std::mt19937 random_{1};
  RowLinks here_{2};
  RowLinks there_{2};
};

auto content_of(const LpBasis& travelled) {
  const WarmStart start{.lp_basis = std::make_shared<const LpBasis>(travelled)};
  const LpBasis basis = *with_rows_unpacked(std::make_shared<const WarmStart>(start))->lp_basis;
  std::vector<double> numbers;
  for (const auto& [row, side] : basis.cuts) {
    numbers.insert(numbers.end(), {1.0 * static_cast<int>(side), row->lower, row->upper, row->is_local ? 1.0 : 0.0});
    for (const auto& [j, coefficient] : row->terms) numbers.insert(numbers.end(), {1.0 * j, coefficient});
  }
  return std::tuple(basis.column_count, basis.sides, numbers);
}

TEST_F(TravellingBasis, ArrivesWholeEvenOnALinkThatForgetsItsRows) {
  RowRegister known_here;
  RowRegister known_there;
  RowLink sender(known_here, 300);
  RowLink receiver(known_there, 0);
  LpBasis basis = random_basis(0, 10);
  for (std::size_t round = 0; round < 200; ++round) {
    basis.sides.push_back(random_side());
    basis.cuts[random_() % 10].row = random_row(round % 2 == 0);
    ASSERT_EQ(content_of(*receiver.unpack(sender.pack(basis))), content_of(basis));
  }
}

TEST_F(TravellingBasis, PassesThroughARankWithItsLocalRowsPacked) {
  const LpBasis basis = random_basis(9, 6);
  const auto relayed = there_[0].unpack(here_[1].pack(basis));
  EXPECT_EQ(relayed->cuts.at(1).row, nullptr);
  EXPECT_EQ(content_of(*here_[1].unpack(there_[0].pack(*relayed))), content_of(basis));
}

TEST_F(TravellingBasis, TakesTwoBitsASideAndTwoBytesForAGlobalRowThatWasSentBefore) {
  LpBasis basis = random_basis(1000, 0);
  while (basis.cuts.size() < 100) basis.cuts.push_back({random_row(false), random_side()});
  here_[1].pack(basis);
  EXPECT_LE(here_[1].pack(basis).size(), 250U + 200U);
}

TEST_F(TravellingBasis, BringsAGlobalRowBackAsTheSameObject) {
  const LpBasis basis = random_basis(3, 1);
  const auto abroad = there_[0].unpack(here_[1].pack(basis));
  EXPECT_EQ(here_[1].unpack(there_[0].pack(*abroad))->cuts[0].row, basis.cuts[0].row);
}

TEST_F(TravellingBasis, IsSharedByTheSiblingsOfATask) {
  const auto basis = std::make_shared<const LpBasis>(random_basis(7, 4));
  const Subproblem node{.start = std::make_shared<const WarmStart>(WarmStart{.lp_basis = basis})};
  const Packet packet = decode(encode(Delivery{1, Task{.nodes = {{node}, {node}}}}, here_[1]), there_[0]);
  const NodeBatch& nodes = std::get<Task>(std::get<Delivery>(packet).message).nodes;
  EXPECT_EQ(nodes.stack.at(0).start, nodes.queued.at(0).start);
  EXPECT_EQ(content_of(*nodes.stack[0].start->lp_basis), content_of(*basis));
}

TEST(PackedBounds, KeepEveryBitAndTakeFewBytesForABinary) {
  Packer packer;
  packer.changes(std::array{BoundChange{1000, 1, infinity}});
  EXPECT_EQ(packer.bytes.size(), 4U);
  packer.changes(std::array{BoundChange{2'000'000'000, 0.1, -0.0}});
  Unpacker unpacker{packer.bytes.data()};
  const BoundChange first = unpacker.changes().at(0);
  const BoundChange second = unpacker.changes().at(0);
  EXPECT_EQ(std::tuple(first.variable, first.lower, first.upper), std::tuple(1000, 1, infinity));
  EXPECT_EQ(std::tuple(second.variable, second.lower, second.upper), std::tuple(2'000'000'000, 0.1, 0));
  EXPECT_TRUE(std::signbit(second.upper));
}

}  // namespace
}  // namespace minlp::test

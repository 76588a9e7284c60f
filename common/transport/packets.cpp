#include "common/transport/packets.hpp"

#include <boost/archive/binary_iarchive.hpp>
#include <boost/archive/binary_oarchive.hpp>
#include <boost/serialization/string.hpp>
#include <boost/serialization/vector.hpp>
#include <climits>
#include <streambuf>

#include "common/transport/search_fields.hpp"

BOOST_IS_BITWISE_SERIALIZABLE(minlp::BasisStatus)
BOOST_IS_BITWISE_SERIALIZABLE(minlp::BoundChange)
BOOST_IS_BITWISE_SERIALIZABLE(minlp::LinearTerm)
BOOST_IS_BITWISE_SERIALIZABLE(minlp::PseudocostSample)
BOOST_IS_BITWISE_SERIALIZABLE(minlp::Stall)
BOOST_IS_BITWISE_SERIALIZABLE(minlp::WorkerLoad)

namespace minlp {

// Boost finds `serialize` by argument-dependent lookup, which does not look into an unnamed namespace.

template <class Archive>
void serialize(Archive& archive, PseudocostSample& sample, unsigned /*version*/) {
  auto& [variable, direction, count, total] = sample;
  transfer(archive, variable, direction, count, total);
}

template <class Archive>
void serialize(Archive& archive, Stall& stall, unsigned /*version*/) {
  transfer(archive, stall.worker, stall.seconds);
}

template <class Archive>
void serialize(Archive& archive, WorkerLoad& load, unsigned /*version*/) {
  auto& [nodes, tasks, busy_seconds] = load;
  transfer(archive, nodes, tasks, busy_seconds);
}

template <class Archive>
void serialize(Archive& archive, LpRow& cut, unsigned /*version*/) {
  auto& [terms, lower, upper, is_local] = cut;
  transfer(archive, terms, lower, upper, is_local);
}

template <class Archive>
void serialize(Archive& archive, ComponentResult& result, unsigned /*version*/) {
  auto& [component, bound, value, x, has_ended, is_unbounded] = result;
  transfer(archive, component, bound, value, x, has_ended, is_unbounded);
}

template <class Archive>
void serialize(Archive& archive, RaceStanding& standing, unsigned /*version*/) {
  auto& [way, bound, expected, work, has_won] = standing;
  transfer(archive, way, bound, expected, work, has_won);
}

template <class Archive>
void serialize(Archive& archive, Knowledge& knowledge, unsigned /*version*/) {
  auto& [pseudocosts, cuts, pooled_cuts, bounds, nogoods, relaxation, components, standings, restart] = knowledge;
  transfer(archive, pseudocosts, cuts, pooled_cuts, bounds, nogoods, relaxation, components, standings, restart.bounds,
           restart.fixed, restart.author);
}

namespace {

constexpr unsigned archive_flags = boost::archive::no_header | boost::archive::no_codecvt;

class StringWriter final : public std::streambuf {
 public:
  std::string bytes;

 private:
  std::streamsize xsputn(const char* data, std::streamsize count) override {
    bytes.append(data, count);
    return count;
  }
};

class StringReader final : public std::streambuf {
 public:
  explicit StringReader(const std::string& bytes) {
    char* const begin = const_cast<char*>(bytes.data());  // A stream buffer only reads its get area.
    setg(begin, begin, begin + bytes.size());
  }
};

/// Boost would spend a byte and a call on each.
template <class Archive>
void transfer_bits(Archive& archive, std::vector<bool>& bits) {
  bits.resize(transfer_count(archive, bits.size()));
  std::vector<unsigned char> bytes((bits.size() + CHAR_BIT - 1) / CHAR_BIT);
  if constexpr (is_loading<Archive>) {
    transfer(archive, bytes);
    for (std::size_t k = 0; k < bits.size(); ++k) bits[k] = (bytes[k / CHAR_BIT] >> k % CHAR_BIT & 1U) != 0;
  } else {
    for (std::size_t k = 0; k < bits.size(); ++k) bytes[k / CHAR_BIT] |= (bits[k] ? 1U : 0U) << k % CHAR_BIT;
    transfer(archive, bytes);
  }
}

/// Saves or loads each kind of packet. Saving changes nothing.
template <class Archive>
class PacketTransfer {
 public:
  PacketTransfer(Archive& archive, RowLink* rows) : archive_(archive), rows_(rows) {}

  template <class... Alternatives>
  void operator()(std::variant<Alternatives...>& variant) {
    const int index = transfer_count(archive_, variant.index());
    if constexpr (is_loading<Archive>) {
      int position = 0;
      ((position++ == index ? void(variant.template emplace<Alternatives>()) : void()), ...);
    }
    std::visit(*this, variant);
  }

  void operator()(Job& job) {
    transfer(archive_, job.id, job.problem);
    // Checkpoints are the concern of rank 0 alone.
    auto& [method, criterion, global, levers, threads, time_limit, node_limit, memory_limit_mb, relative_gap,
           absolute_gap, cutoff, feasibility_tolerance, integrality_tolerance, assume_convex, relax, cold_start, grain,
           deterministic, seed, checkpoint_file, checkpoint_interval, resume_file, stall_timeout, unsent_known_point] =
        job.options;
    transfer(archive_, global, method, criterion, threads, time_limit, node_limit, memory_limit_mb, relative_gap,
             absolute_gap, feasibility_tolerance, integrality_tolerance, assume_convex, relax, cold_start, grain,
             deterministic, seed, stall_timeout);
    bool has_cutoff = cutoff.has_value();
    transfer(archive_, has_cutoff);
    if (has_cutoff) transfer(archive_, cutoff ? *cutoff : cutoff.emplace());
    for (const LeverName& lever : lever_names) transfer(archive_, levers.*lever.member);
  }

  void operator()(Delivery& delivery) {
    transfer(archive_, delivery.client);
    (*this)(delivery.message);
  }

  void operator()(Answer& answer) {
    transfer(archive_, answer.job, answer.client);
    (*this)(answer.message);
  }

  void operator()(Task& task) {
    auto& [nodes, work, seconds, plunging_seconds, queue_limit, is_brief] = task.budget;
    transfer(archive_, task.id, task.is_assist, task.is_race, task.rival_bound, nodes, work, seconds, plunging_seconds,
             queue_limit, is_brief);
    (*this)(task.nodes);
    transfer_pointee(archive_, task.incumbent);
    task.news.pieces.resize(transfer_count(archive_, task.news.pieces.size()));
    for (auto& knowledge : task.news.pieces) transfer_pointee(archive_, knowledge);
    auto& [goes_on, gives_all_back, wanted, pool_limit, idle_seconds, longest_task] = task.foreman;
    transfer(archive_, task.news.lasting, goes_on, gives_all_back, wanted, pool_limit, idle_seconds, longest_task);
  }

  void operator()(Report& report) {
    auto& [task, open, closed_bound, unbounded, statistics, peak_open_nodes, seconds, solution, knowledge, profile,
           lack_bounds, is_suspended, cannot_assist, solves_root, foreman] = report;
    transfer(archive_, task, closed_bound, unbounded, statistics, peak_open_nodes, seconds, knowledge, lack_bounds,
             is_suspended, cannot_assist, solves_root);
    (*this)(profile);
    (*this)(foreman);
    (*this)(open);
    transfer_pointee(archive_, solution);
  }

  void operator()(ForemanReport& account) {
    auto& [kept, idle_threads, loads, longest_task, stalls] = account;
    transfer(archive_, kept.count, kept.bound, kept.best_rank, idle_threads, loads, longest_task, stalls);
    kept.segments.resize(transfer_count(archive_, kept.segments.size()));
    for (PoolSegment& segment : kept.segments) (*this)(segment);
  }

  void operator()(PoolSegment& segment) {
    transfer(archive_, segment.id);
    transfer_pointee(archive_, segment.bytes);
    transfer_bits(archive_, segment.is_open);
  }

  void operator()(Profile& profile) {
    std::vector<std::pair<std::string, Tally>> entries(profile.begin(), profile.end());
    entries.resize(transfer_count(archive_, entries.size()));
    for (auto& [name, tally] : entries) transfer(archive_, name, tally.calls, tally.successes, tally.seconds);
    if constexpr (is_loading<Archive>) profile.insert(entries.begin(), entries.end());
  }

  void operator()(NodeBatch& batch) { NodeTransfer(archive_, rows_)(batch); }

  void operator()(Incumbent& incumbent) { transfer_pointee(archive_, incumbent.solution); }
  void operator()(Iterate& iterate) { transfer(archive_, iterate.objective, iterate.infeasibility); }
  void operator()(Recall& recall) { transfer(archive_, recall.task); }
  void operator()(Failure& failure) { transfer(archive_, failure.job, failure.what); }
  void operator()(Shortage& shortage) {
    transfer(archive_, shortage.job, shortage.alarm.is_at_limit, shortage.alarm.used_mb);
  }
  void operator()(Stop& /*empty*/) {}
  void operator()(EndOfJob& /*empty*/) {}
  void operator()(RankLost& /*empty*/) {}
  void operator()(Farewell& farewell) { transfer(archive_, farewell.follows_a_death); }

 private:
  Archive& archive_;
  RowLink* rows_;
};

template <class Value>
std::string to_bytes(const Value& value, RowLink* rows) {
  StringWriter writer;
  boost::archive::binary_oarchive archive(writer, archive_flags);
  PacketTransfer(archive, rows)(const_cast<Value&>(value));
  return std::move(writer.bytes);
}

template <class Value>
Value from_bytes(const std::string& bytes, RowLink* rows) {
  StringReader reader(bytes);
  boost::archive::binary_iarchive archive(reader, archive_flags);
  Value value;
  PacketTransfer(archive, rows)(value);
  return value;
}

}  // namespace

std::string encode(const Packet& packet, RowLink& rows) { return to_bytes(packet, &rows); }

Packet decode(const std::string& bytes, RowLink& rows) { return from_bytes<Packet>(bytes, &rows); }

std::string encode_nodes(const NodeBatch& nodes) { return to_bytes(nodes, nullptr); }

NodeBatch decode_nodes(const std::string& bytes) { return from_bytes<NodeBatch>(bytes, nullptr); }

std::string encode_problem(const Problem& problem) {
  StringWriter writer;
  boost::archive::binary_oarchive archive(writer, archive_flags);
  transfer_problem(archive, const_cast<Problem&>(problem), {});
  return std::move(writer.bytes);
}

Problem decode_problem(const std::string& bytes, std::span<const BlackBox> known) {
  StringReader reader(bytes);
  boost::archive::binary_iarchive archive(reader, archive_flags);
  Problem problem;
  transfer_problem(archive, problem, known);
  return problem;
}

}  // namespace minlp

#pragma once

#include <span>
#include <string>
#include <variant>

#include "common/search/memory_watch.hpp"
#include "common/search/options.hpp"
#include "common/transport/messages.hpp"
#include "common/transport/row_link.hpp"

namespace minlp {

inline constexpr int all_clients = -1;

/// Starts a search on a rank.
struct Job {
  int id = 0;
  Options options;      ///< With `threads` settled.
  std::string problem;  ///< From encode_problem.
};

struct Delivery {
  int client = all_clients;
  ToWorker message;
};

struct EndOfJob {};

/// From rank 0, the last packet that a rank gets; from that rank, the last that it sends.
struct Farewell {
  bool follows_a_death = false;  ///< Only rank 0 is sure to have heard of one.
};

struct Answer {
  int job = 0;
  int client = 0;
  ToMaster message;
};

struct Failure {
  int job = 0;
  std::string what;
};

struct Shortage {
  int job = 0;
  MemoryAlarm alarm;
};

/// Never sent: the Exchange delivers it in the name of a rank that has died, after that rank's last packet.
struct RankLost {};

/// What travels between rank 0 and another rank.
using Packet = std::variant<Job, Delivery, EndOfJob, Farewell, Answer, Failure, Shortage, RankLost>;

/// By Boost.Serialization, for processes that run the same build on the same kind of machine. Packets that
/// hold nodes must be decoded in the order of their encoding, at the other end of the link.
std::string encode(const Packet& packet, RowLink& rows);
Packet decode(const std::string& bytes, RowLink& rows);

/// Without their warm starts.
std::string encode_nodes(const NodeBatch& nodes);
NodeBatch decode_nodes(const std::string& bytes);

std::string encode_problem(const Problem& problem);
/// Black boxes cannot be sent, so they are taken from `known`.
Problem decode_problem(const std::string& bytes, std::span<const BlackBox> known);

}  // namespace minlp

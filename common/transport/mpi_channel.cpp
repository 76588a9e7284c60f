#include "common/transport/mpi_channel.hpp"

#include <stdexcept>

#ifdef MINLP_WITH_MPI

#include <fmt/format.h>
#include <mpi.h>
#if defined(OPEN_MPI) && __has_include(<mpi-ext.h>)
#include <mpi-ext.h>
#endif

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <limits>
#include <list>
#include <string_view>
#include <utility>

namespace minlp {
namespace {

constexpr int parcel_tag = 1;

void check(int code, std::string_view action) {
  if (code == MPI_SUCCESS) return;
  char text[MPI_MAX_ERROR_STRING];
  int length = 0;
  MPI_Error_string(code, text, &length);
  throw std::runtime_error(fmt::format("MPI failed {}: {}", action, std::string_view(text, length)));
}

// User-level failure mitigation (ULFM), as Open MPI has it from version 5 on.
#if defined(OMPI_HAVE_MPI_EXT_FTMPI) && OMPI_HAVE_MPI_EXT_FTMPI

bool is_a_death(int code) {
  int kind = MPI_SUCCESS;
  MPI_Error_class(code, &kind);
  return kind == MPIX_ERR_PROC_FAILED || kind == MPIX_ERR_PROC_FAILED_PENDING;
}

/// Returns all ranks that are known to be dead. Until their deaths are acknowledged, probes for any source fail.
std::vector<int> acknowledge_deaths(MPI_Comm communicator) {
  constexpr std::string_view action = "to say which ranks have died";
  MPI_Group dead = MPI_GROUP_NULL;
  MPI_Group all = MPI_GROUP_NULL;
  int count = 0;
  check(MPIX_Comm_failure_ack(communicator), action);
  check(MPIX_Comm_failure_get_acked(communicator, &dead), action);
  MPI_Comm_group(communicator, &all);
  MPI_Group_size(dead, &count);
  std::vector<int> ranks(count);
  for (int k = 0; k < count; ++k) MPI_Group_translate_ranks(dead, 1, &k, all, &ranks[k]);
  MPI_Group_free(&all);
  if (dead != MPI_GROUP_EMPTY) MPI_Group_free(&dead);
  return ranks;
}

bool knows_of_a_death(MPI_Comm communicator) {
  try {
    return !acknowledge_deaths(communicator).empty();
  } catch (const std::runtime_error&) {
    return false;  // Fault tolerance is off.
  }
}

#else

bool knows_of_a_death(MPI_Comm /*communicator*/) { return false; }
bool is_a_death(int /*code*/) { return false; }
std::vector<int> acknowledge_deaths(MPI_Comm /*communicator*/) { return {}; }

#endif

/// The workers are threads that never call MPI, and the one that opens the channel makes all calls.
std::optional<std::string> check_thread_level() {
  int level = MPI_THREAD_SINGLE;
  int is_main = 0;
  MPI_Query_thread(&level);
  MPI_Is_thread_main(&is_main);
  if (level >= (is_main != 0 ? MPI_THREAD_FUNNELED : MPI_THREAD_SERIALIZED)) return std::nullopt;
  return fmt::format(
      "MPI grants only {}, so it may fail beside the solver's threads; use an MPI that is built for "
      "threads, and ask MPI_Init_thread for {}",
      level == MPI_THREAD_SINGLE ? "MPI_THREAD_SINGLE" : "MPI_THREAD_FUNNELED",
      is_main != 0 ? "MPI_THREAD_FUNNELED" : "MPI_THREAD_SERIALIZED");
}

bool is_initialised() {
  int initialised = 0;
  MPI_Initialized(&initialised);
  return initialised != 0;
}

/// Open MPI spends 0.2 s looking for fast networks, which ranks on one host have no use for. A user's choice stands.
void skip_networks_on_one_host() {
  const char* all = std::getenv("OMPI_COMM_WORLD_SIZE");
  const char* here = std::getenv("OMPI_COMM_WORLD_LOCAL_SIZE");
  if (all == nullptr || here == nullptr || std::string_view(all) != here) return;
  if (std::getenv("OMPI_MCA_pml") != nullptr || std::getenv("OMPI_MCA_btl") != nullptr) return;
  setenv("OMPI_MCA_pml", "ob1", 0);
  setenv("OMPI_MCA_btl", "self,vader", 0);
}

/// MPI's blocking calls spin, so only the immediate ones are used.
class MpiChannel final : public Channel {
 public:
  MpiChannel(MPI_Comm parent, bool owns_job) : owns_job_(owns_job) {
    if (owns_job) MPI_Comm_set_errhandler(parent, MPI_ERRORS_RETURN);
    check(MPI_Comm_dup(parent, &communicator_), "to copy the communicator");
    MPI_Comm_set_errhandler(communicator_, MPI_ERRORS_RETURN);
    MPI_Comm_rank(communicator_, &rank_);
    MPI_Comm_size(communicator_, &size_);
    is_lost_.resize(size_);
  }

  ~MpiChannel() override {
    int finalised = 0;
    MPI_Finalized(&finalised);
    // Open MPI 5.0 sometimes waits in MPI_Finalize for a dead rank, for ever.
    if (finalised != 0 || has_heard_of_a_death_ || knows_of_a_death(communicator_)) return;
    MPI_Comm_free(&communicator_);
    if (owns_job_) MPI_Finalize();
  }

  int rank() const override { return rank_; }
  int size() const override { return size_; }
  bool is_busy() const override { return !departures_.empty() || !arrivals_.empty(); }
  bool owns_job() const override { return owns_job_; }
  std::vector<int> take_lost_ranks() override { return std::exchange(newly_lost_, {}); }
  void note_a_death() override { has_heard_of_a_death_ = true; }
  std::optional<std::string> warning() const override { return warning_; }

  void send(int to, std::shared_ptr<const std::string> bytes) override {
    if (bytes->size() > std::numeric_limits<int>::max()) throw std::runtime_error("a message exceeds MPI's 2 GB");
    if (is_lost_[to]) return;
    Departure departure{MPI_REQUEST_NULL, to, std::move(bytes)};
    const int code = MPI_Isend(departure.bytes->data(), static_cast<int>(departure.bytes->size()), MPI_BYTE, to,
                               parcel_tag, communicator_, &departure.request);
    if (succeeds(code, "send to", to) && !has_ended(departure)) departures_.push_back(std::move(departure));
  }

  std::vector<Parcel> receive() override {
    departures_.remove_if([this](Departure& departure) { return has_ended(departure); });
    // A probe that finds nothing lets MPI read the network, so only the one after it is conclusive.
    for (int misses = 0; misses < 2;) misses = begin_arrival() ? 0 : misses + 1;
    std::vector<Parcel> parcels;
    std::vector<int> held_up;  // The ranks whose later parcels must wait for an earlier one.
    for (auto arrival = arrivals_.begin(); arrival != arrivals_.end();) {
      const int from = arrival->parcel.from;
      if (std::ranges::count(held_up, from) == 0 && has_ended(arrival->request, "receive from", from)) {
        if (!is_lost_[from]) parcels.push_back(std::move(arrival->parcel));
        arrival = arrivals_.erase(arrival);
      } else {
        held_up.push_back(arrival++->parcel.from);
      }
    }
    return parcels;
  }

  void abort(const std::string& why) override {
    std::fprintf(stderr, "minlp_mpi: %s\n", why.c_str());
    std::fflush(nullptr);
    MPI_Abort(communicator_, 1);
  }

 private:
  struct Departure {
    MPI_Request request;
    int to;
    std::shared_ptr<const std::string> bytes;
  };
  struct Arrival {
    MPI_Request request;
    Parcel parcel;
  };

  /// False if the other rank is dead. Throws for any other error.
  bool succeeds(int code, std::string_view verb, int other) {
    if (code == MPI_SUCCESS) return true;
    if (!is_a_death(code)) {
      const std::string peer = other == MPI_ANY_SOURCE ? "the other ranks" : fmt::format("rank {}", other);
      check(code, fmt::format("on rank {} to {} {}", rank_, verb, peer));
    }
    for (const int dead : other == MPI_ANY_SOURCE ? acknowledge_deaths(communicator_) : std::vector{other}) {
      if (!is_lost_[dead]) newly_lost_.push_back(dead);
      is_lost_[dead] = has_heard_of_a_death_ = true;
    }
    return false;
  }

  /// Well or by the other rank's death.
  bool has_ended(MPI_Request& request, std::string_view verb, int other) {
    int done = 0;
    return !succeeds(MPI_Test(&request, &done, MPI_STATUS_IGNORE), verb, other) || done != 0;
  }

  bool has_ended(Departure& departure) { return has_ended(departure.request, "send to", departure.to); }

  bool begin_arrival() {
    // Only rank 0 talks to the others, so no other death concerns them.
    const int source = rank_ == 0 ? MPI_ANY_SOURCE : 0;
    int found = 0;
    MPI_Message message = MPI_MESSAGE_NULL;
    MPI_Status status;
    const int code = MPI_Improbe(source, parcel_tag, communicator_, &found, &message, &status);
    if (!succeeds(code, "listen to", source) || found == 0) return false;
    int count = 0;
    MPI_Get_count(&status, MPI_BYTE, &count);
    Arrival& arrival = arrivals_.emplace_back(Arrival{MPI_REQUEST_NULL, {status.MPI_SOURCE, std::string(count, '\0')}});
    succeeds(MPI_Imrecv(arrival.parcel.bytes.data(), count, MPI_BYTE, &message, &arrival.request), "receive from",
             status.MPI_SOURCE);
    return true;
  }

  bool owns_job_;
  MPI_Comm communicator_ = MPI_COMM_NULL;
  int rank_ = 0;
  int size_ = 1;
  std::optional<std::string> warning_ = check_thread_level();
  bool has_heard_of_a_death_ = false;
  std::vector<bool> is_lost_;
  std::vector<int> newly_lost_;
  std::list<Departure> departures_;
  std::list<Arrival> arrivals_;  ///< A list, since MPI writes into the elements.
};

}  // namespace

std::unique_ptr<Channel> open_mpi_world() {
  const bool owns_job = !is_initialised();
  if (owns_job) {
    skip_networks_on_one_host();
    int provided = 0;
    check(MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided), "to start");
  }
  return std::make_unique<MpiChannel>(MPI_COMM_WORLD, owns_job);
}

std::unique_ptr<Channel> open_mpi_communicator(int fortran_handle) {
  if (!is_initialised()) throw std::runtime_error("a communicator was given, but MPI is not initialised");
  const MPI_Comm communicator = MPI_Comm_f2c(fortran_handle);
  if (communicator == MPI_COMM_NULL) throw std::runtime_error("the communicator is MPI_COMM_NULL");
  return std::make_unique<MpiChannel>(communicator, false);
}

std::string gather_in_mpi_world(std::string_view own) {
  int ranks = 0;
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  std::string all(ranks * own.size(), '\0');
  const auto count = static_cast<int>(own.size());
  check(MPI_Allgather(own.data(), count, MPI_BYTE, all.data(), count, MPI_BYTE, MPI_COMM_WORLD),
        "to compare the ranks' command lines");
  return all;
}

}  // namespace minlp

#else

namespace minlp {

std::unique_ptr<Channel> open_mpi_world() {
  throw std::runtime_error("this build has no MPI, so it cannot run on several ranks; start one copy with --threads");
}

std::unique_ptr<Channel> open_mpi_communicator(int /*fortran_handle*/) { return open_mpi_world(); }

std::string gather_in_mpi_world(std::string_view /*own*/) { throw std::runtime_error("this build has no MPI"); }

}  // namespace minlp

#endif

#include "common/transport/mpi_channel.hpp"

#include <stdexcept>

#ifdef MINLP_WITH_MPI

#include <mpi.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <limits>
#include <list>
#include <string_view>

namespace minlp {
namespace {

constexpr int parcel_tag = 1;

void check(int code) {
  if (code == MPI_SUCCESS) return;
  char text[MPI_MAX_ERROR_STRING];
  int length = 0;
  MPI_Error_string(code, text, &length);
  throw std::runtime_error("MPI failed: " + std::string(text, length));
}

bool is_done(MPI_Request& request) {
  int done = 0;
  check(MPI_Test(&request, &done, MPI_STATUS_IGNORE));
  return done != 0;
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
    check(MPI_Comm_dup(parent, &communicator_));
    MPI_Comm_set_errhandler(communicator_, MPI_ERRORS_RETURN);
    MPI_Comm_rank(communicator_, &rank_);
    MPI_Comm_size(communicator_, &size_);
  }

  ~MpiChannel() override {
    int finalised = 0;
    MPI_Finalized(&finalised);
    if (finalised != 0) return;
    MPI_Comm_free(&communicator_);
    if (owns_job_) MPI_Finalize();
  }

  int rank() const override { return rank_; }
  int size() const override { return size_; }
  bool is_busy() const override { return !departures_.empty() || !arrivals_.empty(); }
  bool owns_job() const override { return owns_job_; }

  void send(int to, std::shared_ptr<const std::string> bytes) override {
    if (bytes->size() > std::numeric_limits<int>::max()) throw std::runtime_error("a message exceeds MPI's 2 GB");
    MPI_Request request = MPI_REQUEST_NULL;
    check(MPI_Isend(bytes->data(), static_cast<int>(bytes->size()), MPI_BYTE, to, parcel_tag, communicator_, &request));
    if (!is_done(request)) departures_.push_back({request, std::move(bytes)});
  }

  std::vector<Parcel> receive() override {
    departures_.remove_if([](Departure& departure) { return is_done(departure.request); });
    // A probe that finds nothing lets MPI read the network, so only the one after it is conclusive.
    for (int misses = 0; misses < 2;) misses = begin_arrival() ? 0 : misses + 1;
    std::vector<Parcel> parcels;
    std::vector<int> held_up;  // The ranks whose later parcels must wait for an earlier one.
    for (auto arrival = arrivals_.begin(); arrival != arrivals_.end();) {
      if (std::ranges::count(held_up, arrival->parcel.from) == 0 && is_done(arrival->request)) {
        parcels.push_back(std::move(arrival->parcel));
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
    std::shared_ptr<const std::string> bytes;
  };
  struct Arrival {
    MPI_Request request;
    Parcel parcel;
  };

  bool begin_arrival() {
    int found = 0;
    MPI_Message message = MPI_MESSAGE_NULL;
    MPI_Status status;
    check(MPI_Improbe(MPI_ANY_SOURCE, parcel_tag, communicator_, &found, &message, &status));
    if (found == 0) return false;
    int count = 0;
    MPI_Get_count(&status, MPI_BYTE, &count);
    Arrival& arrival = arrivals_.emplace_back(Arrival{MPI_REQUEST_NULL, {status.MPI_SOURCE, std::string(count, '\0')}});
    check(MPI_Imrecv(arrival.parcel.bytes.data(), count, MPI_BYTE, &message, &arrival.request));
    return true;
  }

  bool owns_job_;
  MPI_Comm communicator_ = MPI_COMM_NULL;
  int rank_ = 0;
  int size_ = 1;
  std::list<Departure> departures_;
  std::list<Arrival> arrivals_;  ///< A list, since MPI writes into the elements.
};

}  // namespace

std::unique_ptr<Channel> open_mpi_world() {
  const bool owns_job = !is_initialised();
  if (owns_job) {
    skip_networks_on_one_host();
    int provided = 0;
    check(MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided));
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
  check(MPI_Allgather(own.data(), count, MPI_BYTE, all.data(), count, MPI_BYTE, MPI_COMM_WORLD));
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

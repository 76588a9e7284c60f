#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace minlp {

/// Carries bytes between the processes of a job, in order for each pair of them. No call waits for another process,
/// and all calls come from one thread.
class Channel {
 public:
  struct Parcel {
    int from = 0;
    std::string bytes;
  };

  virtual ~Channel() = default;

  virtual int rank() const = 0;
  virtual int size() const = 0;
  virtual void send(int to, std::shared_ptr<const std::string> bytes) = 0;
  /// Moves the transfers along, and returns what has arrived whole.
  virtual std::vector<Parcel> receive() = 0;
  /// The ranks whose death has come to light since the last call. Nothing more arrives from them, and what is sent to
  /// them is dropped. Without fault tolerance a death ends the job instead.
  virtual std::vector<int> take_lost_ranks() { return {}; }
  /// Some rank has died that this one does not talk to, so the job cannot end in step.
  virtual void note_a_death() {}
  /// What the user should know about how the channel was set up.
  virtual std::optional<std::string> warning() const { return std::nullopt; }
  /// Whether a transfer is under way, and needs more calls of receive() to end.
  virtual bool is_busy() const = 0;
  /// Whether the job is this program's own, so that abort() may end it.
  virtual bool owns_job() const = 0;
  /// Ends every process of the job.
  virtual void abort(const std::string& why) = 0;
};

}  // namespace minlp

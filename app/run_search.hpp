#pragma once

#include <memory>
#include <span>
#include <string>

#include "common/presolve/problem.hpp"
#include "common/search/hooks.hpp"
#include "common/search/options.hpp"
#include "common/search/result.hpp"
#include "common/search/stop_rule.hpp"

namespace minlp {

/// The processes of a job: this one alone, or the ranks of an MPI communicator.
class Cluster {
 public:
  /// This process alone. It never touches MPI.
  static std::unique_ptr<Cluster> local();
  /// The ranks of the launcher that started this process, with MPI initialised; alone if there is no launcher,
  /// or if the command line's `arguments` are a modelling language's call for a model of this rank's own.
  /// Throws if the launcher started several copies that cannot reach each other.
  static std::unique_ptr<Cluster> from_launcher(std::span<const std::string> arguments);
  /// The ranks of the caller's communicator, given as MPI_Comm_c2f returns it. MPI stays the caller's to finalise.
  static std::unique_ptr<Cluster> from_communicator(int fortran_handle);

  /// On rank 0, releases the other ranks from serve().
  virtual ~Cluster() = default;

  virtual int rank() const = 0;
  virtual int size() const = 0;
  /// The workers that a search with these options would run in each process.
  virtual int threads_per_rank(const Options& options) const = 0;
  /// Rank 0: sends the problem to the other ranks and searches with them; may be called many times. With
  /// options.resume_file, `problem` is replaced by the checkpoint's, whose original model must be the same. A
  /// checkpoint that cannot be read, or a path where none can be written, is a ModelError.
  virtual SearchResult search(Problem& problem, const Options& options, const StopRule& stop,
                              const SearchHooks& hooks) = 0;
  /// The other ranks: work for rank 0 until its Cluster is destroyed. Black boxes cannot be sent, so they are
  /// taken from `local_model`.
  virtual void serve(const Model* local_model = nullptr) = 0;
};

}  // namespace minlp

#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "common/transport/channel.hpp"

namespace minlp {

// All throw in a build without MPI.

/// Initialises MPI, and finalises it with the channel.
std::unique_ptr<Channel> open_mpi_world();
/// On a duplicate of the communicator that MPI_Comm_c2f gave this handle. All of its ranks must call this together.
std::unique_ptr<Channel> open_mpi_communicator(int fortran_handle);

/// What each rank of the open world passes, one after the other. All must call this together, with equally many bytes.
std::string gather_in_mpi_world(std::string_view own);

}  // namespace minlp

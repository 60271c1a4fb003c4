// The flag --mpi, which starts MPI before anything else can go wrong.
#pragma once

#include <memory>

#include "runtime/transport.hpp"

namespace inward {

// Loads the library that has MPI in it, and connects comm() to the other processes.
std::unique_ptr<Transport> start_mpi();

}  // namespace inward

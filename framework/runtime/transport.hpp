// What Comm needs of MPI. framework/mpi implements it, in a library that only --mpi loads.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

namespace inward {

struct Message {
  int peer;  // the rank of the other process
  std::vector<double> values;
};

// A box within an array in C order.
struct Subarray {
  std::vector<std::int64_t> shape, first, extents;
};

// Every process makes each call but the first three, and in the same order.
class Transport {
 public:
  virtual ~Transport() = default;

  virtual int rank() const = 0;
  virtual int size() const = 0;
  virtual int processes_on_machine() const = 0;

  // `all` gets each process's bytes, by rank. `sizes` has their lengths, or is empty if those are all equal.
  virtual void gather(const void* mine, int size, std::span<const int> sizes, void* all) = 0;
  // Each value becomes its sum over the processes, or else the least of them.
  virtual void reduce(std::span<double> values, bool to_sum) = 0;
  // Each message is replaced by the one that its peer has for this process.
  virtual void exchange(std::span<Message> messages) = 0;
  // Copies a box of `values` into the array that starts at byte `offset` of a file, which must exist. Returns
  // what went wrong on this process, or nothing.
  virtual std::string write(const std::string& file, std::int64_t offset, const Subarray& in_file,
                            const double* values, const Subarray& in_memory) = 0;
};

// The library's one symbol. It starts MPI, and deleting the result ends it.
extern "C" __attribute__((visibility("default"))) Transport* inward_start_mpi();

}  // namespace inward

// Every global maximum, sum and exchange. Without --mpi there is one process, and they do nothing.
//
// All processes must make the same calls in the same order, from the thread that runs the command. A process
// that has failed joins the others' next call through `fail`. That call then throws the same Error on all of
// them, and so does every later one.
#pragma once

#include <inward/error.hpp>

#include <cstring>
#include <functional>
#include <optional>

#include "runtime/transport.hpp"

namespace inward {

class Comm {
 public:
  void start(Transport& transport);

  // It holds for one process too, if that was given --mpi.
  bool is_mpi() const { return transport_ != nullptr; }
  int rank() const { return rank_; }
  int size() const { return size_; }
  // The root prints, and writes the report.
  bool is_root() const { return rank() == 0; }
  int processes_on_machine() const { return is_mpi() ? transport_->processes_on_machine() : 1; }

  double sum(double value);
  std::size_t count(std::size_t mine) { return static_cast<std::size_t>(sum(static_cast<double>(mine))); }
  double max(double value);
  double min(double value) { return -max(-value); }
  bool any(bool mine) { return max(mine ? 1 : 0) > 0; }
  bool all(bool mine) { return !any(!mine); }
  // Each value becomes its sum over the processes, or the least of them.
  void add(std::span<double> values) { reduce(values, true); }
  void take_least(std::span<double> values) { reduce(values, false); }

  // Each process's bytes, by rank.
  std::vector<std::string> gather(std::string_view mine);
  // The lists of all processes, one after another.
  template <class Plain>
  std::vector<Plain> join(std::vector<Plain> mine);

  // As in Transport.
  void exchange(std::span<Message> messages);
  void write(const std::string& file, std::int64_t offset, const Subarray& in_file, const double* values,
             const Subarray& in_memory);

  // Gives the error of the first process that has failed.
  Error fail(const Error& mine);
  // Whether `work` ends without an Error on every process. Either way the run can go on.
  bool attempt(const std::function<void()>& work);

  struct Traffic {
    std::size_t collectives = 0, messages = 0, bytes = 0;
  };
  // Of this process. The bytes are those of the messages.
  const Traffic& traffic() const { return traffic_; }

 private:
  enum class Call : std::int64_t { sum, max, reduce, gather, exchange, write, attempt, fail };

  void reduce(std::span<double> values, bool to_sum);
  std::vector<double> meet(Call call, double value, std::string_view message = {});
  std::vector<std::string> gather(std::string_view mine, std::span<const double> sizes);

  Transport* transport_ = nullptr;
  int rank_ = 0, size_ = 1;
  std::optional<Error> failure_;
  Traffic traffic_;
};

// There is one for the whole program, as there is one MPI.
Comm& comm();

template <class Plain>
std::vector<Plain> Comm::join(std::vector<Plain> mine) {
  static_assert(std::is_trivially_copyable_v<Plain>);
  if (!is_mpi()) return mine;
  std::string bytes;
  for (const std::string& part :
       gather({reinterpret_cast<const char*>(mine.data()), mine.size() * sizeof(Plain)}))
    bytes += part;
  mine.resize(bytes.size() / sizeof(Plain));
  if (!bytes.empty()) std::memcpy(mine.data(), bytes.data(), bytes.size());
  return mine;
}

}  // namespace inward

#include "runtime/comm.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>

#include "runtime/threads.hpp"

namespace inward {

Comm& comm() {
  static Comm only;
  return only;
}

void Comm::start(Transport& transport) {
  transport_ = &transport;
  rank_ = transport.rank();
  size_ = transport.size();
}

// Every call begins here, with the same bytes from each process, so a failed one can stand in for any call.
// Gives each process's value. A failed one's is the length of its message, which starts with its status.
std::vector<double> Comm::meet(Call call, double value, std::string_view message) {
  // This shows the fault on one thread too, where it would otherwise wait for an unlucky run.
  if (in_parallel_work()) throw std::logic_error("a call to all processes was made from parallel work");
  if (failure_) throw Error(*failure_);
  struct Word {
    Call call;
    double value;
  };
  const Word mine{call, value};
  std::vector<Word> words(size());
  transport_->gather(&mine, sizeof mine, {}, words.data());
  ++traffic_.collectives;
  std::vector<double> values(words.size());
  const auto first = std::ranges::find(words, Call::fail, &Word::call) - words.begin();
  if (first < size()) {
    values[first] = words[first].value;
    const std::string text = gather(first == rank() ? message : "", values)[first];
    failure_.emplace(text.substr(1), static_cast<Status>(static_cast<unsigned char>(text[0])));
  } else if (std::ranges::count(words, call, &Word::call) != size()) {
    failure_.emplace("the processes are out of step; start them all with the same program, options and files",
                     Status::failed);
  }
  if (failure_) throw Error(*failure_);
  std::ranges::transform(words, values.begin(), &Word::value);
  return values;
}

double Comm::sum(double value) {
  if (!is_mpi()) return value;
  const std::vector<double> values = meet(Call::sum, value);
  return std::accumulate(values.begin(), values.end(), 0.0);
}

double Comm::max(double value) { return is_mpi() ? std::ranges::max(meet(Call::max, value)) : value; }

void Comm::reduce(std::span<double> values, bool to_sum) {
  if (!is_mpi()) return;
  meet(Call::reduce, 0);
  transport_->reduce(values, to_sum);
}

std::vector<std::string> Comm::gather(std::string_view mine) {
  if (!is_mpi()) return {std::string(mine)};
  return gather(mine, meet(Call::gather, static_cast<double>(mine.size())));
}

std::vector<std::string> Comm::gather(std::string_view mine, std::span<const double> sizes) {
  const std::vector<int> lengths(sizes.begin(), sizes.end());
  std::string all(std::accumulate(lengths.begin(), lengths.end(), std::size_t{0}), '\0');
  transport_->gather(mine.data(), lengths[rank()], lengths, all.data());
  std::vector<std::string> parts;
  for (std::size_t start = 0; const int length : lengths) {
    parts.push_back(all.substr(start, length));
    start += length;
  }
  return parts;
}

void Comm::exchange(std::span<Message> messages) {
  if (!is_mpi()) return;
  meet(Call::exchange, 0);
  traffic_.messages += messages.size();
  for (const Message& message : messages) traffic_.bytes += message.values.size() * sizeof(double);
  transport_->exchange(messages);
}

void Comm::write(const std::string& file, std::int64_t offset, const Subarray& in_file, const double* values,
                 const Subarray& in_memory) {
  meet(Call::write, 0);
  for (const std::string& cause : gather(transport_->write(file, offset, in_file, values, in_memory))) {
    if (!cause.empty()) throw Error(cause, Status::failed);
  }
}

Error Comm::fail(const Error& mine) {
  if (!is_mpi()) return mine;
  const std::string message = static_cast<char>(mine.status()) + std::string(mine.what());
  try {
    meet(Call::fail, static_cast<double>(message.size()), message);
  } catch (const Error& first) {
    return first;
  }
  return mine;
}

bool Comm::attempt(const std::function<void()>& work) {
  if (is_mpi()) meet(Call::attempt, 0);
  try {
    work();
    if (is_mpi()) meet(Call::attempt, 0);
    return true;
  } catch (const Error& error) {
    if (fail(error).status() == Status::interrupted) throw;
  } catch (const std::exception& other) {
    if (!is_mpi()) throw;
    fail(Error(other.what()));  // no process may leave while the others go on
  }
  if (is_mpi()) failure_.reset();
  return false;
}

}  // namespace inward

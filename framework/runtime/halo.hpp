// Keeps a process's ghost nodes equal to the nodes that they stand for.
#pragma once

#include "runtime/comm.hpp"

namespace inward {

// This process's nodes that a peer reads, and its ghosts of the peer's. Both have them in the same order.
struct Link {
  int peer;
  std::vector<std::uint32_t> sent, received;
};

// It is for one array, and remembers what it has sent of it.
class Halo {
 public:
  explicit Halo(std::span<const Link> links) : links_(links), sent_(links.size()) {}

  struct Change {
    std::uint32_t node;
    double before;
  };
  // Sends the values that have changed, and returns the ghosts that have.
  std::vector<Change> exchange(double* values);

 private:
  std::span<const Link> links_;
  std::vector<std::vector<double>> sent_;
};

// Sends get(node) for every node that a peer reads, and calls set(ghost, value) for every ghost.
void share(std::span<const Link> links, const auto& get, const auto& set) {
  std::vector<Message> messages;
  for (const Link& link : links) {
    Message& message = messages.emplace_back(Message{link.peer, std::vector<double>(link.sent.size())});
    for (std::size_t i = 0; i < link.sent.size(); ++i) message.values[i] = get(link.sent[i]);
  }
  comm().exchange(messages);
  for (std::size_t k = 0; k < links.size(); ++k) {
    for (std::size_t i = 0; i < links[k].received.size(); ++i)
      set(links[k].received[i], messages[k].values[i]);
  }
}

}  // namespace inward

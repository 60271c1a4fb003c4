#include "runtime/halo.hpp"

#include <cmath>
#include <utility>

namespace inward {

// A message is a series of runs: the first place in the link, the length, and the values.
std::vector<Halo::Change> Halo::exchange(double* values) {
  std::vector<Message> messages;
  for (std::size_t k = 0; k < links_.size(); ++k) {
    const std::vector<std::uint32_t>& nodes = links_[k].sent;
    std::vector<double>&sent = sent_[k], &out = messages.emplace_back(Message{links_[k].peer, {}}).values;
    sent.resize(nodes.size(), NAN);
    const auto is_new = [&](std::size_t i) { return i < nodes.size() && values[nodes[i]] != sent[i]; };
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      if (!is_new(i)) continue;
      const std::size_t head = out.size();
      out.insert(out.end(), {static_cast<double>(i), 0});
      for (; is_new(i); ++i) out.push_back(sent[i] = values[nodes[i]]);
      out[head + 1] = static_cast<double>(out.size() - head - 2);
    }
  }
  comm().exchange(messages);
  std::vector<Change> changes;
  for (std::size_t k = 0; k < links_.size(); ++k) {
    for (auto in = messages[k].values.begin(); in != messages[k].values.end();) {
      const auto first = static_cast<std::size_t>(*in++), length = static_cast<std::size_t>(*in++);
      for (const std::uint32_t node : std::span(links_[k].received).subspan(first, length)) {
        const double before = std::exchange(values[node], *in++);
        if (before != values[node]) changes.push_back({node, before});
      }
    }
  }
  return changes;
}

}  // namespace inward

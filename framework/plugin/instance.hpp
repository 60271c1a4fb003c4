// A plugin that has been made for one problem.
#pragma once

#include <algorithm>
#include <mutex>

#include "plugin/choice.hpp"
#include "problem/point_tree.hpp"

namespace inward {

// A failure that a plugin's call may fill in. Setting it up does not touch the whole message.
struct Failure : inward_failure {
  Failure() {
    message[0] = 0;
    direction = -1;
  }
  std::string text() const { return {message, std::find(message, message + sizeof message, 0)}; }
};

class Instance {
 public:
  // `setup` describes the problem; this adds the parameters and the services. Throws if the plugin refuses.
  Instance(Choice choice, const inward_setup& setup, Journal& journal);
  Instance(const Instance&) = delete;
  Instance& operator=(const Instance&) = delete;
  ~Instance() { release(); }

  // Frees the plugin's state. Its functions must not be called again.
  void release();

  const Choice& choice() const { return choice_; }
  const Plugin& plugin() const { return *choice_.plugin; }
  const void* self() const { return self_; }
  const inward_terms& terms() const { return terms_; }
  // The values that the plugin chose for itself.
  const std::map<std::string, double>& notes() const { return notes_; }

  // The error for a call that failed or gave a wrong answer. `where` is as in "node (3, 4)", or empty.
  Error fault(const std::string& where, const std::string& cause) const;

 private:
  int parallel_for(std::uint64_t count, void (*body)(void*, std::uint64_t), void* data);

  Choice choice_;
  std::vector<inward_value> values_;
  std::vector<const inward_value*> pointers_;
  inward_setup setup_;
  inward_terms terms_;
  std::unique_ptr<PointTree> tree_;  // of a cloud
  void* self_ = nullptr;
  bool released_ = false;
  Journal* journal_;  // during `create`
  std::exception_ptr interruption_;
  std::mutex mutex_;
  std::vector<std::string> warnings_;
  std::map<std::string, double> notes_;
};

}  // namespace inward

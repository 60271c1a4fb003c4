// A shipped plugin, made for a grid through the C interface alone.
#pragma once

#include <dlfcn.h>
#include <inward/abi.h>

#include <cstdint>
#include <map>
#include <stdexcept>
#include <string>
#include <variant>
#include <vector>

class MadePlugin {
 public:
  using Parameters = std::map<std::string, std::variant<double, std::string>>;

  MadePlugin(const std::string& name, Parameters parameters, std::vector<double> spacing,
             std::uint64_t needs = 0)
      : parameters_(std::move(parameters)), spacing_(std::move(spacing)), shape_(spacing_.size(), 32) {
    void* library = dlopen((INWARD_PLUGINS "/" + name + ".so").c_str(), RTLD_NOW | RTLD_LOCAL);
    if (library == nullptr) throw std::runtime_error(dlerror());
    plugin_ = reinterpret_cast<decltype(&inward_entry)>(dlsym(library, "inward_entry"))()->plugins[0];
    values_.resize(plugin_->parameter_count);
    for (int i = 0; i < plugin_->parameter_count; ++i) {
      const inward_parameter& declared = plugin_->parameters[i];
      values_[i] = {.size = sizeof(inward_value), .number = declared.number, .text = declared.text};
      if (const auto given = parameters_.find(declared.name); given != parameters_.end()) {
        if (const auto* number = std::get_if<double>(&given->second)) values_[i].number = *number;
        if (const auto* text = std::get_if<std::string>(&given->second)) values_[i].text = text->c_str();
      }
      pointers_.push_back(&values_[i]);
    }
    grid_ = {.size = sizeof grid_,
             .dimension = dimension(),
             .count = 1U << (5 * dimension()),
             .shape = shape_.data(),
             .spacing = spacing_.data()};
    const inward_setup setup = {.size = sizeof setup,
                                .quasiconcave = 1,
                                .parameters = pointers_.data(),
                                .domain = &grid_,
                                .needs = needs,
                                .note = [](void*, const char*, double) {}};
    inward_terms terms = {.size = sizeof terms};
    call([&](inward_failure* failure) { return plugin_->create(&setup, &terms, &self_, failure); });
  }
  MadePlugin(const MadePlugin&) = delete;
  MadePlugin& operator=(const MadePlugin&) = delete;
  ~MadePlugin() { plugin_->destroy(self_); }

  int dimension() const { return static_cast<int>(spacing_.size()); }
  const void* self() const { return self_; }

  template <class Calls>
  const Calls& calls() const {
    return *static_cast<const Calls*>(plugin_->calls);
  }

  template <class Call>
  static void call(Call body) {
    inward_failure failure;
    if (body(&failure) != 0) throw std::runtime_error(failure.message);
  }

 private:
  Parameters parameters_;
  std::vector<double> spacing_;
  std::vector<std::uint64_t> shape_;
  std::vector<inward_value> values_;
  std::vector<const inward_value*> pointers_;
  inward_nodes grid_ = {};
  const inward_plugin* plugin_ = nullptr;
  void* self_ = nullptr;
};

// The message of what `body` throws.
template <class Body>
std::string refusal_of(Body body) {
  try {
    body();
  } catch (const std::exception& error) {
    return error.what();
  }
  return "no refusal";
}

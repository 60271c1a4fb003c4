#include "plugin/instance.hpp"

#include <fmt/format.h>

#include "runtime/threads.hpp"

namespace inward {

Instance::Instance(Choice choice, const inward_setup& setup, Journal& journal)
    : choice_(std::move(choice)),
      setup_(setup),
      terms_{sizeof terms_, 0, plugin().raw.needs, plugin().raw.traits},
      journal_(&journal) {
  int fields = 0;
  for (std::size_t i = 0; i < choice_.arguments.size(); ++i) {
    const Argument& argument = choice_.arguments[i];
    inward_value value{sizeof value, -1, argument.number, argument.text.c_str(), 0, 0, nullptr};
    const inward_parameter& parameter = plugin().parameters[i];
    value.name = parameter.name;
    if (is_field(parameter)) {
      value.field = fields;
      fields += field_count(parameter, setup.domain->dimension);
    }
    if (parameter.type != INWARD_FIELD && argument.source.array) {
      const Array& table = *argument.source.array;
      value.rows = table.shape.empty() ? 1 : table.shape[0];
      value.columns = value.rows == 0 ? 0 : table.values.size() / value.rows;
      value.table = table.values.data();
    }
    values_.push_back(value);
  }
  for (const inward_value& value : values_) pointers_.push_back(&value);

  setup_.size = sizeof setup_;
  setup_.parameters = pointers_.data();
  setup_.parameter_count = static_cast<std::int32_t>(pointers_.size());
  if (const inward_nodes& nodes = *setup.domain; nodes.points != nullptr) {
    tree_ =
        std::make_unique<PointTree>(std::span(nodes.points, nodes.count * nodes.dimension), nodes.dimension);
    setup_.search = &tree_->raw();
  }
  setup_.host = this;
  // The journal may throw, and belongs to one thread, so warnings wait until the plugin has returned.
  setup_.warn = [](void* host, const char* message) {
    auto& instance = *static_cast<Instance*>(host);
    const std::lock_guard lock(instance.mutex_);
    instance.warnings_.emplace_back(message);
  };
  setup_.note = [](void* host, const char* name, double value) {
    auto& instance = *static_cast<Instance*>(host);
    const std::lock_guard lock(instance.mutex_);
    instance.notes_[name] = value;
  };
  setup_.parallel_for = [](void* host, std::uint64_t count, void (*body)(void*, std::uint64_t), void* data) {
    return static_cast<Instance*>(host)->parallel_for(count, body, data);
  };

  Failure failure;
  if (plugin().raw.create != nullptr && plugin().raw.create(&setup_, &terms_, &self_, &failure) != 0) {
    if (interruption_) std::rethrow_exception(interruption_);
    throw Error(fmt::format("{}: {}", plugin().title(), failure.text()));
  }
  try {
    if (interruption_) std::rethrow_exception(interruption_);
    for (const std::string& warning : warnings_)
      journal.warn(fmt::format("{}: {}", plugin().title(), warning));
  } catch (...) {
    release();
    throw;
  }
}

// No exception may pass through the plugin.
int Instance::parallel_for(std::uint64_t count, void (*body)(void*, std::uint64_t), void* data) try {
  std::atomic<std::uint64_t> done = 0;
  parallel_each(std::uint64_t{0}, count, [&](std::uint64_t index) {
    const std::uint64_t before = done.fetch_add(1, std::memory_order_relaxed);
    journal_->progress("set-up", static_cast<double>(before) / static_cast<double>(count));
    body(data, index);
  });
  return 0;
} catch (...) {
  const std::lock_guard lock(mutex_);
  interruption_ = std::current_exception();
  return 1;
}

void Instance::release() {
  if (!std::exchange(released_, true) && plugin().raw.destroy != nullptr) plugin().raw.destroy(self_);
  tree_.reset();
}

Error Instance::fault(const std::string& where, const std::string& cause) const {
  return Error(fmt::format("{}{}{}: {}", plugin().title(), where.empty() ? "" : " failed at ", where, cause));
}

}  // namespace inward

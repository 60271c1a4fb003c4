#include "formats/binary.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <cstdint>
#include <cstring>
#include <inward/error.hpp>

#include "runtime/memory.hpp"

namespace inward {
namespace {

using Loader = double (*)(const char*, std::endian);

template <class T>
double load_as(const char* bytes, std::endian order) {
  return static_cast<double>(load<T>(bytes, order));
}

double load_boolean(const char* bytes, std::endian) { return *bytes != 0; }

// IEEE 754 binary16: a sign, five bits of exponent and ten of fraction.
double load_half(const char* bytes, std::endian order) {
  const auto bits = load<std::uint16_t>(bytes, order);
  const int exponent = (bits >> 10) & 31, fraction = bits & 1023;
  double size = exponent == 0 ? std::ldexp(fraction, -24) : std::ldexp(1024 + fraction, exponent - 25);
  if (exponent == 31) size = fraction == 0 ? INFINITY : NAN;
  return bits >> 15 ? -size : size;
}

Loader loader_for(ElementType type) {
  struct Entry {
    char kind;
    std::size_t size;
    Loader loader;
  };
  constexpr std::array<Entry, 13> entries{{
      {'b', 1, load_boolean},
      {'i', 1, load_as<std::int8_t>},
      {'i', 2, load_as<std::int16_t>},
      {'i', 4, load_as<std::int32_t>},
      {'i', 8, load_as<std::int64_t>},
      {'u', 1, load_as<std::uint8_t>},
      {'u', 2, load_as<std::uint16_t>},
      {'u', 4, load_as<std::uint32_t>},
      {'u', 8, load_as<std::uint64_t>},
      {'f', 2, load_half},
      {'f', 4, load_as<float>},
      {'f', 8, load_as<double>},
      {'f', sizeof(long double), load_as<long double>},  // NumPy too takes this to be the machine's own
  }};
  for (const Entry& entry : entries)
    if (entry.kind == type.kind && entry.size == type.size) return entry.loader;
  return nullptr;
}

}  // namespace

void require_elements(std::size_t bytes, ElementType type, std::span<const std::size_t> shape,
                      std::string_view name) {
  if (!loader_for(type))
    throw Error(fmt::format("{}: cannot read elements of type {}{}; save them as float64", name, type.kind,
                            type.size));
  if (std::find(shape.begin(), shape.end(), 0) != shape.end())
    throw Error(
        fmt::format("{}: the array has shape {}, so it holds no values", name, fmt::join(shape, "x")));
  double count = 1;
  for (const std::size_t extent : shape) count *= static_cast<double>(extent);
  if (const double claimed = count * type.size; claimed != static_cast<double>(bytes))
    throw Error(
        fmt::format("{}: the header gives shape {}, which takes {} bytes, but {} follow it; the file {}",
                    name, fmt::join(shape, "x"), claimed, bytes,
                    claimed > bytes ? "is cut short or damaged" : "is damaged or holds several arrays"));
}

void convert_elements(std::string_view data, ElementType type, double* out) {
  const Loader loader = loader_for(type);
  if (loader == load_as<double> && type.order == std::endian::native) {
    std::memcpy(out, data.data(), data.size());
    return;
  }
  for (std::size_t at = 0; at < data.size(); at += type.size) *out++ = loader(data.data() + at, type.order);
}

std::vector<double> load_elements(std::string_view data, ElementType type, std::span<const std::size_t> shape,
                                  std::string_view name) {
  require_elements(data.size(), type, shape, name);
  const std::size_t count = data.size() / type.size;
  require_memory(8.0 * count + data.size(), fmt::format("{}: the array", name));
  std::vector<double> values = large_vector<double>(count);
  convert_elements(data, type, values.data());
  return values;
}

std::vector<double> reverse_axes(std::span<const std::size_t> shape, std::span<const double> values) {
  std::vector<std::size_t> stride(shape.size(), 1), index(shape.size());
  for (std::size_t axis = shape.size(); axis-- > 1;) stride[axis - 1] = stride[axis] * shape[axis];
  std::vector<double> result(values.size());
  std::size_t from = 0;
  for (double& value : result) {
    value = values[from];
    for (std::size_t axis = 0; axis < shape.size(); ++axis) {
      from += stride[axis];
      if (++index[axis] < shape[axis]) break;
      from -= stride[axis] * shape[axis];
      index[axis] = 0;
    }
  }
  return result;
}

}  // namespace inward

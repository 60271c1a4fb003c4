// The header that a C++ plugin includes. It turns a struct into the C interface of abi.h:
//
//   INWARD_EXPORT(inward::equation<MyEquation>(), inward::stencil<MyStencil>())
//
// The struct has `static constexpr About about`, and may have `static constexpr Parameter parameters[]` and a
// constructor from `const Setup&`. Its methods are const, since many threads call them at once.
#pragma once

#include <inward/layout.hpp>
#include <inward/query.hpp>
#include <inward/site.hpp>

#include <algorithm>
#include <array>
#include <cstdio>
#include <iterator>
#include <type_traits>

namespace inward {

namespace detail {

// No exception crosses the C interface.
template <class Body>
int guarded(inward_failure* failure, Body body) noexcept {
  try {
    body();
    return 0;
  } catch (const std::exception& error) {
    std::snprintf(failure->message, sizeof failure->message, "%s", error.what());
  } catch (...) {
    std::snprintf(failure->message, sizeof failure->message, "it threw something that is no std::exception");
  }
  return 1;
}

template <class T>
constexpr std::span<const Parameter> parameters_of() {
  if constexpr (requires { T::parameters; }) {
    return T::parameters;
  } else {
    return {};
  }
}

template <class T>
const T& self_of(const void* self) {
  return *static_cast<const T*>(self);
}

template <class T>
inward_plugin describe(inward_kind kind, const void* calls) {
  const auto create = [](const inward_setup* setup, inward_terms* terms, void** self,
                         inward_failure* failure) {
    return guarded(failure, [&] {
      if constexpr (std::is_constructible_v<T, const Setup&>) {
        *self = new T(Setup(*setup, *terms, parameters_of<T>()));
      } else {
        *self = new T();
      }
    });
  };
  const auto destroy = [](void* self) { delete static_cast<T*>(self); };
  const About& about = T::about;
  return {sizeof(inward_plugin),
          static_cast<std::uint32_t>(kind),
          about.name,
          about.summary,
          about.version,
          about.domains,
          about.min_dimension,
          about.max_dimension,
          about.needs,
          about.provides,
          about.traits,
          parameters_of<T>().data(),
          static_cast<std::int32_t>(parameters_of<T>().size()),
          nullptr,
          0,
          create,
          destroy,
          calls};
}

template <std::size_t N>
std::array<inward_partners, N> partner_rows(const Partners (&rows)[N]) {
  std::array<inward_partners, N> raw{};
  for (std::size_t i = 0; i < N; ++i) {
    raw[i] = {sizeof(inward_partners), rows[i].domains, rows[i].min_dimension, rows[i].max_dimension,
              rows[i].neighborhood,    rows[i].stencil, rows[i].integral};
  }
  return raw;
}

// F_h may leave out the direction, if it needs none.
template <class T>
concept HasNoDirection = requires(const T& scheme, const Site& x) {
  scheme.residual(x, 0.0);
};

// For an equation that names none: the paper's wide stencils, or those that provide what it needs.
template <class T>
auto partners_of() {
  constexpr std::uint64_t needs = T::about.needs;
  if constexpr (requires { T::partners; }) {
    return partner_rows(T::partners);
  } else if constexpr ((needs & feature::chords) != 0) {
    return partner_rows({{grids, 0, 0, "shell", "chords", "projection"}});
  } else if constexpr (HasNoDirection<T>) {
    return partner_rows({{grids, 0, 0, "window:width=3", "chords", "projection"}});
  } else {
    const char* stencil = "wide";
    if ((needs & feature::cone) != 0) stencil = "sectors";
    constexpr std::uint64_t samples = feature::behind | feature::across | feature::frames | feature::cone;
    if ((needs & (feature::mass | feature::neighbours)) != 0 && (needs & samples) == 0)
      stencil = "directions";
    return partner_rows({{grids, 0, 0, "window", stencil, "projection"},
                         {clouds, 1, 3, "surround", stencil, "projection"},
                         {clouds, 0, 0, "knn", stencil, "projection"}});
  }
}

// Names the direction if `value` throws.
template <class Value>
void for_each_slot(const Site& x, double* out, inward_failure* failure, Value value) {
  const int count = x.batch_size();
  int slot = 0;
  try {
    for (; slot < count; ++slot) out[slot] = value(x.direction(slot));
  } catch (...) {
    failure->direction = x.direction(slot).index();
    throw;
  }
}

template <class T>
int residuals(const void* self, const inward_site* site, double t, double* out, inward_failure* failure) {
  return guarded(failure, [&] {
    const T& scheme = self_of<T>(self);
    const Site x(*site);
    for_each_slot(x, out, failure, [&]([[maybe_unused]] Direction p) {
      if constexpr (HasNoDirection<T>) {
        return scheme.residual(x, t);
      } else {
        return scheme.residual(x, p, t);
      }
    });
  });
}

template <class T>
int batch_residuals(const void* self, const inward_site* site, double t, double* out,
                    inward_failure* failure) {
  return guarded(failure, [&] { self_of<T>(self).residuals(Site(*site), t, out); });
}

template <class T>
concept HasRoot = requires(const T& scheme, const Site& x, Direction p) {
  scheme.root(x, p);
};
template <class T>
concept HasLimitedRoot = requires(const T& scheme, const Site& x, Direction p) {
  scheme.root(x, p, 0.0);
};
template <class T>
concept HasRoots = requires(const T& scheme, const Site& x, double* out) {
  scheme.roots(x, 0.0, true, out);
};

template <class T>
concept HasContinuous = requires(const T& scheme, const Jet& u) {
  scheme.continuous(u);
};

template <class T>
int roots(const void* self, const inward_site* site, double limit, std::int32_t least_only, double* out,
          inward_failure* failure) {
  return guarded(failure, [&] {
    const T& scheme = self_of<T>(self);
    const Site x(*site);
    if constexpr (HasRoots<T>) {
      scheme.roots(x, limit, least_only != 0, out);
    } else if constexpr (HasLimitedRoot<T>) {
      for_each_slot(x, out, failure, [&](Direction p) {
        const double root = scheme.root(x, p, limit);
        if (least_only != 0) limit = std::min(limit, root);
        return root;
      });
    } else {
      for_each_slot(x, out, failure, [&](Direction p) { return scheme.root(x, p); });
    }
  });
}

template <class T>
concept HasActiveSamples = requires(const T& scheme, const Site& x, Direction p, std::vector<int>& samples) {
  scheme.active_samples(x, p, 0.0, samples);
};

template <class T>
int active_samples([[maybe_unused]] const void* self, const inward_site* site, [[maybe_unused]] double t,
                   void (*emit)(void*, std::int32_t), void* sink, inward_failure* failure) {
  return guarded(failure, [&] {
    thread_local std::vector<int> samples;
    samples.clear();
    if constexpr (HasActiveSamples<T>) {
      self_of<T>(self).active_samples(Site(*site), Direction(*site, 0), t, samples);
    } else {
      for (int j = 0; j < site->neighbour_count; ++j) samples.push_back(j);
    }
    for (const int sample : samples) emit(sink, sample);
  });
}

// tile.hpp gives this a value for an equation that has a tile form.
template <class T>
inline constexpr decltype(inward_equation_calls::relax) tile_form = nullptr;

// block.hpp and jets.hpp do the same for their forms.
template <class T>
inline constexpr decltype(inward_equation_calls::block_roots) block_form = nullptr;
template <class T>
inline constexpr decltype(inward_equation_calls::block_continuous) jets_form = nullptr;

template <class Value>
void answer_each(const Query& query, Value value) {
  for (int place = 0; place < query.place_count(); ++place) {
    for (int slot = 0; slot < query.slot_count(); ++slot) {
      query.answers(place)[slot] = value(query.position(place), query.unit(slot));
    }
  }
}

}  // namespace detail

// Required: double residual(const Site& x, Direction p, double t) const, which is F_h. A scheme that has no
// direction, and so no subdifferential test, leaves p out.
// Optional: double root(x, p), or root(x, p, double limit); void residuals(x, t, double* out);
// void roots(x, limit, bool least_only, double* out); void active_samples(x, p, t, std::vector<int>&);
// double continuous(const Jet&); Partners partners[]; and the vector forms of tile.hpp.
template <class T>
const inward_plugin* equation() {
  static_assert(
      detail::HasNoDirection<T> ||
          requires(const T& scheme, const Site& x, Direction p) { scheme.residual(x, p, 0.0); },
      "an equation needs: double residual(const inward::Site&, inward::Direction, double t) const");
  static_assert(
      !requires { &T::root; } || detail::HasRoot<T> || detail::HasLimitedRoot<T>,
      "write: double root(const inward::Site&, inward::Direction) const");
  static_assert(
      !requires { &T::continuous; } || detail::HasContinuous<T>,
      "write: double continuous(const inward::Jet&) const");
  static const inward_equation_calls calls = [] {
    inward_equation_calls table{};
    table.size = sizeof table;
    table.residuals = detail::residuals<T>;
    table.relax = detail::tile_form<T>;
    table.block_roots = detail::block_form<T>;
    table.block_continuous = detail::jets_form<T>;
    if constexpr (requires(const T& scheme, const Site& x, double* out) { scheme.residuals(x, 0.0, out); }) {
      table.residuals = detail::batch_residuals<T>;
      table.plain_residuals = detail::residuals<T>;
    }
    if constexpr (detail::HasRoot<T> || detail::HasLimitedRoot<T> || detail::HasRoots<T>) {
      table.roots = detail::roots<T>;
    }
    if constexpr (detail::HasActiveSamples<T> || detail::HasNoDirection<T>)
      table.active_samples = detail::active_samples<T>;
    if constexpr (detail::HasContinuous<T>) {
      table.continuous = [](const void* self, const inward_jet* jet, double* out, inward_failure* failure) {
        return detail::guarded(failure, [&] { *out = detail::self_of<T>(self).continuous(Jet(*jet)); });
      };
    }
    return table;
  }();
  static const auto partners = detail::partners_of<T>();
  static const inward_plugin plugin = [] {
    inward_plugin described = detail::describe<T>(INWARD_EQUATION, &calls);
    if constexpr (detail::HasNoDirection<T>) {
      described.needs |= feature::chords;
      described.traits |= trait::no_test;
    }
    if (described.needs == 0) described.needs = feature::behind;
    described.partners = partners.data();
    described.partner_count = static_cast<std::int32_t>(partners.size());
    return described;
  }();
  return &plugin;
}

// For grids: std::vector<int> steps() const, with `dimension` numbers for each neighbour.
// For clouds: void neighbours(std::uint32_t node, std::vector<std::uint32_t>& rows) const, which appends.
template <class T>
const inward_plugin* neighborhood() {
  constexpr bool on_grids = requires(const T& near) { near.steps(); };
  constexpr bool on_clouds = requires(const T& near, std::vector<std::uint32_t>& rows) {
    near.neighbours(0U, rows);
  };
  static_assert(on_grids || on_clouds, "a neighborhood needs a const method `steps` or `neighbours`");
  static const inward_neighborhood_calls calls = [] {
    inward_neighborhood_calls table{sizeof table, nullptr, nullptr};
    if constexpr (on_grids) {
      table.steps = [](const void* self, std::int32_t dimension,
                       void (*emit)(void*, const std::int32_t*, std::int32_t), void* sink,
                       inward_failure* failure) {
        return detail::guarded(failure, [&] {
          const std::vector<int> steps = detail::self_of<T>(self).steps();
          const auto size = static_cast<int>(steps.size());
          if (size % dimension != 0) throw std::logic_error("each step needs `dimension` numbers");
          emit(sink, steps.data(), size / dimension);
        });
      };
    }
    if constexpr (on_clouds) {
      table.neighbours = [](const void* self, std::uint32_t node,
                            void (*emit)(void*, const std::uint32_t*, std::int32_t), void* sink,
                            inward_failure* failure) {
        return detail::guarded(failure, [&] {
          thread_local std::vector<std::uint32_t> rows;
          rows.clear();
          detail::self_of<T>(self).neighbours(node, rows);
          emit(sink, rows.data(), static_cast<std::int32_t>(rows.size()));
        });
      };
    }
    return table;
  }();
  static const inward_plugin plugin = [] {
    inward_plugin described = detail::describe<T>(INWARD_NEIGHBORHOOD, &calls);
    described.domains &= (on_grids ? grids : 0) | (on_clouds ? clouds : 0);
    return described;
  }();
  return &plugin;
}

// Required: void build(const Patch& patch, Layout& layout) const.
template <class T>
const inward_plugin* stencil() {
  static const inward_stencil_calls calls{
      sizeof calls, [](const void* self, const inward_patch* patch, void (*emit)(void*, const inward_layout*),
                       void* sink, inward_failure* failure) {
        return detail::guarded(failure, [&] {
          thread_local Layout layout;
          layout.clear(patch->count);
          detail::self_of<T>(self).build(Patch(*patch), layout);
          const inward_layout raw = layout.raw(patch->dimension);
          emit(sink, &raw);
        });
      }};
  static const inward_plugin plugin = detail::describe<T>(INWARD_STENCIL, &calls);
  return &plugin;
}

// One or both of: double plane(Vector x, Vector unit) const, and double mass(Vector x, Vector unit) const.
// Their batch forms, void planes(const Query&) const and void masses(const Query&) const, may replace them.
template <class T>
const inward_plugin* integral() {
  constexpr bool batch_planes = requires(const T& rho, const Query& query) { rho.planes(query); };
  constexpr bool batch_masses = requires(const T& rho, const Query& query) { rho.masses(query); };
  constexpr bool planes = batch_planes || requires(const T& rho, Vector v) { rho.plane(v, v); };
  constexpr bool masses = batch_masses || requires(const T& rho, Vector v) { rho.mass(v, v); };
  static_assert(planes || masses, "an integral needs a const method `plane` or `mass`");
  static const inward_integral_calls calls = [] {
    inward_integral_calls table{sizeof table, nullptr, nullptr};
    if constexpr (planes) {
      table.planes = [](const void* self, const inward_query* query, double* out, inward_failure* failure) {
        return detail::guarded(failure, [&] {
          const T& rho = detail::self_of<T>(self);
          if constexpr (batch_planes) {
            rho.planes(Query(*query, out));
          } else {
            detail::answer_each(Query(*query, out), [&](Vector x, Vector p) { return rho.plane(x, p); });
          }
        });
      };
    }
    if constexpr (masses) {
      table.masses = [](const void* self, const inward_query* query, double* out, inward_failure* failure) {
        return detail::guarded(failure, [&] {
          const T& rho = detail::self_of<T>(self);
          if constexpr (batch_masses) {
            rho.masses(Query(*query, out));
          } else {
            detail::answer_each(Query(*query, out), [&](Vector x, Vector p) { return rho.mass(x, p); });
          }
        });
      };
    }
    return table;
  }();
  static const inward_plugin plugin = [] {
    inward_plugin described = detail::describe<T>(INWARD_INTEGRAL, &calls);
    described.provides |= (planes ? feature::plane : 0) | (masses ? feature::mass : 0);
    return described;
  }();
  return &plugin;
}

}  // namespace inward

// Defines the library's entry. Use it once in a library, outside any namespace, with all its plugins.
#define INWARD_EXPORT(...)                                                                       \
  extern "C" const inward_library* inward_entry(void) {                                          \
    static const inward_plugin* const plugins[] = {__VA_ARGS__};                                 \
    static const inward_library library{INWARD_ABI_VERSION, sizeof(inward_library),              \
                                        static_cast<std::int32_t>(std::size(plugins)), plugins}; \
    return &library;                                                                             \
  }

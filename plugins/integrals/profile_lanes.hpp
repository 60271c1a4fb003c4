// ProfileTables::values in 2-D and 3-D, with a direction in each lane. The arithmetic is the same, and so is
// the result. Highway includes this file once for each instruction set.
#if defined(INWARD_PROFILE_LANES) == defined(HWY_TARGET_TOGGLE)
#ifdef INWARD_PROFILE_LANES
#undef INWARD_PROFILE_LANES
#else
#define INWARD_PROFILE_LANES
#endif

#include <hwy/highway.h>

#include "integrals/profile_tables.hpp"

HWY_BEFORE_NAMESPACE();
namespace {
namespace HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

#if HWY_TARGET == HWY_AVX2

template <int Rank>
void values_in(const inward::ProfileTables& tables, const inward_query& query, double* HWY_RESTRICT out) {
  constexpr int lanes = 4;
  const hn::FixedTag<double, lanes> tag;
  const hn::Half<decltype(tag)> pair;
  const hn::Rebind<std::int32_t, decltype(tag)> index_tag;
  const int places = query.place_count, stride = query.stride;
  const double* const* positions = query.positions;
  for (int slot = 0; slot < query.count; slot += lanes) {
    const std::int32_t* directions = query.directions + slot;
    const inward::ProfileTables::Reader* readers[lanes];
    const double* values[lanes];
    for (int lane = 0; lane < lanes; ++lane) {
      readers[lane] = &tables.reader(directions[lane]);
      values[lane] = readers[lane]->values;
    }
    const auto each = [&](auto value) HWY_ATTR {
      const auto two = [&](int lane) HWY_ATTR {
        return hn::InterleaveLower(pair, hn::Set(pair, value(lane)), hn::Set(pair, value(lane + 1)));
      };
      return hn::Combine(tag, two(2), two(0));
    };
    const auto shift = each([&](int lane) { return readers[lane]->shift; });
    const auto last = each([&](int lane) { return readers[lane]->last; });
    const auto base = each([&](int lane) { return readers[lane]->base; });
    const auto sign = each([&](int lane) { return readers[lane]->sign; });
    hn::Vec<decltype(tag)> advances[Rank], centre[Rank];
    for (int i = 0; i < Rank; ++i) {
      advances[i] = each([&](int lane) { return tables.advances(directions[lane])[i]; });
      centre[i] = hn::Set(tag, tables.centre()[i]);
    }
    for (int place = 0; place < places; ++place) {
      auto at = shift;
      for (int i = 0; i < Rank; ++i) at = at + advances[i] * (hn::Set(tag, positions[place][i]) - centre[i]);
      at = hn::Min(hn::Max(at, hn::Zero(tag)), last);
      alignas(16) std::int32_t knots[lanes];
      hn::Store(hn::DemoteTo(index_tag, at), index_tag, knots);
      // A load of both values for each lane is quicker than two gathers.
      const auto ends = [&](int lane) HWY_ATTR { return hn::LoadU(pair, values[lane] + knots[lane]); };
      const auto even = hn::Combine(tag, ends(2), ends(0)), odd = hn::Combine(tag, ends(3), ends(1));
      const auto below = hn::InterleaveLower(tag, even, odd), above = hn::InterleaveUpper(tag, even, odd);
      hn::StoreU(base + sign * (below + (at - hn::Floor(at)) * (above - below)), tag,
                 out + place * stride + slot);
    }
  }
}

#endif

inline void profile_values(const inward::ProfileTables& tables, const inward::Query& query) {
#if HWY_TARGET == HWY_AVX2
  if (query.raw().dimension == 2) return values_in<2>(tables, query.raw(), query.answers(0));
  if (query.raw().dimension == 3) return values_in<3>(tables, query.raw(), query.answers(0));
#endif
  tables.values(query);
}

}  // namespace HWY_NAMESPACE
}  // namespace
HWY_AFTER_NAMESPACE();

#endif

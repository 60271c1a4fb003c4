#include "python/quantities.hpp"

#include <inward/site.hpp>

namespace inward::python {

namespace {

// What one value of a quantity depends on.
struct At {
  Site x;
  Direction p;
  double t;
  int component, index, frame;

  // Nodes of a cloud differ in how many neighbours they have.
  bool has_neighbour() const { return index < x.neighbour_count(); }
  bool is_behind() const {
    const inward_site& site = x.raw();
    return has_neighbour() && site.behind_masks != nullptr &&
           (site.behind_masks[index / 32 * site.mask_stride + p.index()] >> index % 32 & 1) != 0;
  }
  double of(Arm arm) const { return component % 2 == 0 ? arm.value : arm.length; }
  double of(Chord chord) const { return of(component < 2 ? chord.plus : chord.minus); }
};

}  // namespace

void read_quantity(std::string_view name, std::span<const ArrayEntry> entries, const Request& request,
                   double* out) {
  const auto is = [&](std::string_view own, auto value) {
    if (name != own) return false;
    for (int component = 0; component < request.components; ++component) {
      const double* t = request.t;
      for (const ArrayEntry& entry : entries)
        *out++ = value(
            At{Site(*entry.site), {*entry.site, entry.slot}, *t++, component, request.index, request.frame});
    }
    return true;
  };
  const bool known =
      is("slope", [](At a) { return a.x.slope(a.p, a.t); }) ||
      is("rising_slope", [](At a) { return std::max(a.x.slope(a.p, a.t), 0.0); }) ||
      is("rhs", [](At a) { return a.x.rhs(); }) || is("bend", [](At a) { return a.x.bend(a.p, a.t); }) ||
      is("position", [](At a) { return a.x.position()[a.component]; }) ||
      is("field", [](At a) { return a.x.field({a.index + a.component}); }) ||
      is("unit", [](At a) { return a.p.unit()[a.component]; }) ||
      is("length", [](At a) { return a.p.length(); }) || is("behind", [](At a) { return a.x.behind(a.p); }) ||
      is("integral", [](At a) { return a.x.integral(a.p); }) ||
      is("plane_slope", [](At a) { return a.x.plane_slope(a.p, a.t); }) ||
      is("along", [](At a) { return a.of(a.x.along(a.p)); }) ||
      is("frame_count", [](At a) { return a.x.frame_count(a.p); }) ||
      is("across",
         [](At a) { return a.of(a.x.across(a.p, a.index, std::min(a.frame, a.x.frame_count(a.p) - 1))); }) ||
      is("along_axis", [](At a) { return a.of(a.x.along_axis(a.index)); }) ||
      is("chord_count", [](At a) { return a.x.chord_count(); }) ||
      is("chord", [](At a) { return a.index < a.x.chord_count() ? a.of(a.x.chord(a.index)) : NAN; }) ||
      is("neighbour_count", [](At a) { return a.x.neighbour_count(); }) ||
      is("sample", [](At a) { return a.has_neighbour() ? a.of(a.x.sample(a.index)) : NAN; }) ||
      is("offset", [](At a) { return a.has_neighbour() ? a.x.offset(a.index)[a.component] : NAN; }) ||
      is("neighbour_rhs", [](At a) { return a.has_neighbour() ? a.x.rhs(a.index) : NAN; }) ||
      is("is_behind", [](At a) { return a.is_behind() ? 1 : 0; }) ||
      is("mass", [](At a) { return a.x.mass(a.p); }) ||
      is("neighbour_mass", [](At a) { return a.is_behind() ? a.x.mass(a.p, a.index) : NAN; });
  if (!known) throw std::invalid_argument("a site has no " + std::string(name));
}

std::array<double, 3> slope_and_bends(const inward_jet& jet) {
  const Jet u(jet);
  return {u.slope(), u.bend(), u.dimension() == 3 ? u.bend_product() : NAN};
}

}  // namespace inward::python

#include "scheme/view.hpp"

#include <fmt/format.h>

#include <bit>
#include <numeric>

namespace inward {

View::View(const Scheme& scheme)
    : scheme_(scheme),
      mesh_(scheme.mesh),
      equation_(scheme.assembly.equation()),
      rank_(mesh_.dimension()),
      reads_geometry_(!scheme.assembly.has_trait(INWARD_ISOTROPIC)),
      reads_neighbour_rhs_(scheme.assembly.needs(INWARD_NEIGHBOUR_RHS)),
      reads_masks_(scheme.assembly.needs(INWARD_NEIGHBOURS | INWARD_MASS)),
      needs_planes_(scheme.assembly.needs(INWARD_PLANE)),
      needs_masses_(scheme.assembly.needs(INWARD_MASS)),
      masks_on_demand_(!mesh_.is_grid() && !scheme.stencils.shared_units().empty()) {
  // The spare room also keeps two threads' arrays out of one cache line.
  constexpr std::size_t spare = 16;
  const std::size_t neighbours = mesh_.most_neighbours() + spare,
                    samples = scheme.stencils.most_samples() + spare;
  const std::size_t directions = scheme.stencils.most_directions() + spare, words = neighbours / 32 + 1;
  values_.resize(samples);
  other_values_.resize(neighbours);
  cut_lengths_.resize(samples);
  if (needs_masses_ || scheme.stencils.has_mixtures()) shares_.resize(neighbours, 1);
  offsets_.resize(neighbours * rank_);
  cut_offsets_.resize(neighbours * rank_);
  neighbour_rhs_.resize(neighbours, scheme.rhs.constant);
  fields_.resize(scheme.fields.size() + spare);
  out_.resize(directions);
  all_.resize(directions);
  std::iota(all_.begin(), all_.end(), 0);
  batch_.resize(directions);
  above_.resize(words + spare);
  if (masks_on_demand_) {
    masks_.resize(words * directions);
    masked_blocks_.resize(directions / block_size);
    arms_.resize(neighbours * rank_);
    arms_above_.resize(neighbours * rank_);
  }
  const std::vector<double>& shared_units = scheme.stencils.shared_units();
  if (shared_units.empty() && (reads_geometry_ || needs_masses_)) units_.resize(directions * rank_);
  if (needs_planes_ || needs_masses_) {
    planes_.resize(directions);
    query_directions_.resize(directions);
    places_.resize(neighbours);
    place_rows_.resize(neighbours);
    place_coordinates_.resize(neighbours * rank_);
    mass_rows_.resize(neighbours);
  }
  if (mesh_.is_grid()) mesh_.offsets(0, offsets_.data());

  site_.size = sizeof site_;
  site_.dimension = rank_;
  site_.fields = fields_.data();
  site_.values = values_.data();
  if (reads_neighbour_rhs_) site_.neighbour_rhs = neighbour_rhs_.data();
  if (reads_geometry_ && !shared_units.empty()) site_.units = shared_units.data();
}

void View::gather(Node node, const double* u, double* values) const {
  if (mesh_.is_grid()) {
    const double* here = u + node;
    for (const std::ptrdiff_t shift : mesh_.shifts()) *values++ = here[shift];
  } else {
    for (const Node other : mesh_.neighbours(node)) *values++ = u[other];
  }
}

void View::load(Node node, const double* u) {
  gather(node, u, values_.data());
  site_.guess = is_reached(u[node]) ? u[node] : HUGE_VAL;
  load_geometry(node);
}

void View::test_against(const double* v) {
  gather(node_, v, other_values_.data());
  cuts_.for_each([&](Cut cut) { other_values_[cut.neighbour] = values_[cut.neighbour]; });
  tested_ = other_values_.data();
}

template <class Visit>
void View::for_each_sample(int p, Visit visit) const {
  const inward_layout& layout = *site_.layout;
  if (layout.behind != nullptr) visit(layout.behind[p]);
  if (layout.frame_starts == nullptr) return;
  const std::size_t frame_size = 2 * (rank_ - 1);
  for (std::size_t i = layout.frame_starts[p] * frame_size; i < layout.frame_starts[p + 1] * frame_size; ++i)
    visit(layout.frames[i]);
}

void View::list_active(int p, double t, std::vector<int>& neighbours) {
  active_.clear();
  choose_one(p);
  if (const auto call = equation_.plugin().equation.active_samples) {
    prepare();
    const auto emit = [](void* sink, std::int32_t sample) {
      static_cast<View*>(sink)->active_.push_back(sample);
    };
    Failure failure;
    if (call(equation_.self(), &site_, t, emit, this, &failure) != 0) throw fault(p, failure.text());
  } else {
    for_each_sample(p, [&](int sample) { active_.push_back(sample); });
  }
  neighbours.clear();
  for (const int sample : active_) {
    if (sample < 0 || sample >= site_.neighbour_count + site_.layout->mixture_count)
      throw fault(p, fmt::format("it names {} as an active sample, and there is no such sample", sample));
    list_terms(sample, neighbours);
  }
}

// Adds the neighbours that a sample is made of, unless they are there.
void View::list_terms(int sample, std::vector<int>& neighbours) const {
  const auto add = [&](int j) {
    if (std::find(neighbours.begin(), neighbours.end(), j) == neighbours.end()) neighbours.push_back(j);
  };
  if (sample < site_.neighbour_count) return add(sample);
  const inward_layout& layout = *site_.layout;
  const std::uint32_t* starts = layout.mixture_starts + (sample - site_.neighbour_count);
  std::for_each(layout.mixture_neighbours + starts[0], layout.mixture_neighbours + starts[1], add);
}

void View::load_constant(Node node, double value) {
  site_.guess = HUGE_VAL;
  load_geometry(node);
  std::fill_n(values_.begin(), site_.neighbour_count, value);
}

void View::load_geometry(Node node) {
  if (!shares_.empty()) cuts_.for_each([&](Cut cut) { shares_[cut.neighbour] = 1; });
  node_ = node;
  stencil_ = &scheme_.stencils.at(node);
  lowered_ = has_arms_ = false;
  tested_ = values_.data();
  straddled_ = scheme_.stencils.has_straddlers();
  has_offsets_ = mesh_.is_grid();
  site_.position = mesh_.position(node, position_);
  site_.neighbour_count = mesh_.neighbour_count(node);
  site_.layout = stencil_->layout;
  site_.lengths = stencil_->lengths;
  site_.behind_masks = stencil_->masks;
  site_.mask_stride = whole_blocks(direction_count());
  if (masks_on_demand_ && stencil_->masks == nullptr) {
    site_.behind_masks = masks_.data();
    std::fill(masked_blocks_.begin(), masked_blocks_.end(), 0);
  }
  if (reads_geometry_) site_.offsets = patch().offsets;
  site_.rhs = scheme_.rhs[node];
  for (std::size_t i = 0; i < scheme_.fields.size(); ++i) fields_[i] = scheme_.fields[i][node];
  cuts_ = scheme_.cuts.at(node);
  if (!cuts_.empty()) apply_cuts();
  if (reads_neighbour_rhs_ && !scheme_.rhs.values.empty()) load_rhs();
}

// f has a meaning only in the domain, so an arm that leaves it keeps f(x).
void View::load_rhs() {
  for (int j = 0; j < site_.neighbour_count; ++j) {
    const Node other = mesh_.neighbour(node_, j);
    neighbour_rhs_[j] = mesh_.role(other) == Role::unknown ? scheme_.rhs.values[other] : site_.rhs;
  }
  cuts_.for_each([&](Cut cut) { neighbour_rhs_[cut.neighbour] = site_.rhs; });
}

void View::apply_cuts() {
  std::copy_n(stencil_->lengths, site_.neighbour_count + site_.layout->mixture_count, cut_lengths_.begin());
  site_.lengths = cut_lengths_.data();
  if (reads_geometry_) {
    std::copy_n(offsets_.begin(), site_.neighbour_count * rank_, cut_offsets_.begin());
    site_.offsets = cut_offsets_.data();
  }
  const double constant = scheme_.assembly.problem().boundary_values.constant();
  cuts_.for_each([&](Cut cut) {
    const int j = cut.neighbour;
    values_[j] = cut.parts == 0 ? unreached : cut.value != nullptr ? *cut.value : constant;
    if (cut.parts == 0) return;
    if (!shares_.empty()) shares_[j] = cut.share();
    cut_lengths_[j] *= cut.share();
    for (int axis = 0; reads_geometry_ && axis < rank_; ++axis) cut_offsets_[j * rank_ + axis] *= cut.share();
  });
}

// With whole arms.
inward_patch View::patch() {
  if (!has_offsets_) mesh_.offsets(node_, offsets_.data());
  has_offsets_ = true;
  return {sizeof(inward_patch), rank_, INWARD_NO_NODE, site_.neighbour_count, offsets_.data(), nullptr};
}

void View::find_arms() {
  if (!has_arms_) make_arms(patch().offsets, stencil_->lengths, site_.neighbour_count, rank_, arms_.data());
  has_arms_ = true;
}

void View::find_masks(int p) {
  const int block = p / block_size;
  if (site_.behind_masks != masks_.data() || masked_blocks_[block] != 0) return;
  masked_blocks_[block] = 1;
  find_arms();
  fill_masks(scheme_.stencils.compass(), arms_.data(), site_.neighbour_count, block * block_size,
             (block + 1) * block_size, masks_.data());
}

double View::least_value() const {
  double least = unreached;
  for (int j = 0; j < site_.neighbour_count; ++j) least = std::min(least, values_[j]);
  return least;
}

double View::highest_straddler(int p) {
  double highest = -HUGE_VAL;
  for (const Straddler& mixture : scheme_.stencils.straddlers(p)) {
    double value = 0;
    if (mixture.first >= 0 && cuts_.empty() && !lowered_) {
      value = mixture.first_weight * values_[mixture.first] + mixture.second_weight * values_[mixture.second];
    } else {
      mix(mixture.sample);
      value = values_[mixture.sample];
    }
    // A share of a wall is no obstacle to the other terms.
    if (is_reached(value)) highest = std::max(highest, value);
  }
  return highest;
}

double View::highest_behind(int p) {
  if (!scheme_.tested) return -HUGE_VAL;
  if (site_.behind_masks != nullptr) {
    if (masks_on_demand_) find_masks(p);
    const double highest =
        inward::highest_behind(tested_, site_.neighbour_count, {site_.behind_masks, site_.mask_stride}, p);
    return straddled_ ? std::max(highest, highest_straddler(p)) : highest;
  }
  if (site_.layout->cones == nullptr) return -HUGE_VAL;
  const double *offsets = patch().offsets, *lengths = stencil_->lengths;
  const std::uint16_t* edges = site_.layout->cones + p * rank_;
  const double sine = site_.layout->margin + least_sine;
  const auto scan = [&](auto rank) {
    double highest = -HUGE_VAL;
    for (int j = 0; j < site_.neighbour_count; ++j) {
      bool behind = true;
      for (int edge = 0; edge < rank; ++edge) {
        double along = 0;
        for (int axis = 0; axis < rank; ++axis)
          along += offsets[j * rank + axis] * offsets[edges[edge] * rank + axis];
        behind &= along > sine * lengths[edges[edge]] * lengths[j];
      }
      const double choices[] = {highest, tested_[j]};  // a branch here is never predicted
      highest = std::max(highest, choices[behind ? 1 : 0]);
    }
    return highest;
  };
  return rank_ == 2   ? scan(std::integral_constant<int, 2>())
         : rank_ == 3 ? scan(std::integral_constant<int, 3>())
                      : scan(rank_);
}

int View::neighbour_behind(int p, double value) {
  if (!scheme_.tested || site_.behind_masks == nullptr) return -1;
  if (masks_on_demand_) find_masks(p);
  for (int j = 0; j < site_.neighbour_count; ++j) {
    if (tested_[j] == value && (site_.behind_masks[j / 32 * site_.mask_stride + p] >> j % 32 & 1) != 0)
      return j;
  }
  return -1;
}

int View::choose_all() { return choose(all_.data(), direction_count()); }

int View::choose_one(int p) { return choose(all_.data() + p, 1); }

int View::choose_lower(double bound) {
  const std::uint16_t* behind = site_.layout->behind;
  choose_all();
  if (behind == nullptr) return site_.count;
  for (int p = 0; site_.layout->mixture_count > 0 && p < direction_count(); ++p) mix(behind[p]);
  return choose_among([&](int p) { return values_[behind[p]] < bound; });
}

int View::choose_admissible(double t, int except) {
  const int neighbours = site_.neighbour_count;
  int count = 0;
  if (!scheme_.tested || site_.behind_masks == nullptr) {
    choose_all();
    return choose_among([&](int p) { return p != except && highest_behind(p) <= t; });
  }
  if (stencil_->masks != nullptr) {
    mark_above(tested_, neighbours, t, above_.data());
    count = list_clear({stencil_->masks, site_.mask_stride}, direction_count(), above_.data(),
                       words_for(neighbours), batch_.data());
  } else {
    find_arms();
    for (int j = 0; j < neighbours; ++j) {
      for (int axis = 0; axis < rank_; ++axis) arms_above_[count * rank_ + axis] = arms_[j * rank_ + axis];
      count += tested_[j] > t ? 1 : 0;
    }
    count = list_clear(scheme_.stencils.compass(), arms_above_.data(), count, batch_.data());
  }
  choose(batch_.data(), count);
  if (straddled_)
    return choose_among(
        [&](int slot) { return batch_[slot] != except && highest_straddler(batch_[slot]) <= t; });
  return except < 0 ? count : choose_among([&](int slot) { return batch_[slot] != except; });
}

// Where some of its arms are cut, a mixture moves towards x along its own direction.
void View::mix(int sample) {
  if (sample < site_.neighbour_count) return;
  const inward_layout& layout = *site_.layout;
  const std::uint32_t* starts = layout.mixture_starts + (sample - site_.neighbour_count);
  const bool cut = !cuts_.empty();
  double sum = 0, total = 0, least = unreached;
  for (std::uint32_t term = starts[0]; term < starts[1]; ++term) {
    const int j = layout.mixture_neighbours[term];
    const double weight = cut ? layout.mixture_weights[term] / shares_[j] : layout.mixture_weights[term];
    sum += weight * values_[j];
    total += weight;
    least = std::min(least, values_[j]);
  }
  values_[sample] = lowered_ ? least : std::max(least, cut ? sum / total : sum);
  if (cut) cut_lengths_[sample] = stencil_->lengths[sample] / total;
}

void View::mix_batch() {
  const inward_layout& layout = *site_.layout;
  // Directions share their frames' samples, so for many of them it is quicker to make each once.
  if (layout.ends != nullptr || (layout.frame_starts != nullptr && 4 * site_.count > direction_count())) {
    for (int m = 0; m < layout.mixture_count; ++m) mix(site_.neighbour_count + m);
    return;
  }
  for (int slot = 0; slot < site_.count; ++slot)
    for_each_sample(direction(slot), [&](int sample) { mix(sample); });
}

void View::prepare() {
  prepared_ = true;
  const inward_layout& layout = *site_.layout;
  if (layout.mixture_count > 0) mix_batch();
  if (masks_on_demand_ && reads_masks_) {
    for (int slot = 0; slot < site_.count; ++slot) find_masks(direction(slot));
  }
  if (!units_.empty() && (layout.units != nullptr || layout.behind != nullptr)) {
    for (int slot = 0; slot < site_.count; ++slot)
      direction_unit(layout, patch(), direction(slot), &units_[direction(slot) * rank_]);
    if (reads_geometry_) site_.units = units_.data();
  }
  if (stencil_->planes != nullptr) {
    for (int slot = 0; slot < site_.count; ++slot) planes_[slot] = stencil_->planes[direction(slot)];
    site_.planes = planes_.data();
  }
  if (needs_masses_ || (needs_planes_ && stencil_->planes == nullptr)) integrate();
}

void View::integrate() {
  const Instance& integral = *scheme_.assembly.integral();
  const int count = site_.count, stride = whole_blocks(count);
  std::copy_n(site_.directions, count, query_directions_.begin());
  std::fill(query_directions_.begin() + count, query_directions_.begin() + stride, direction(count - 1));
  const auto row = [&](Node node) {
    return mesh_.is_grid() ? INWARD_NO_NODE : static_cast<std::uint32_t>(mesh_.index(node));
  };
  places_[0] = site_.position;
  place_rows_[0] = row(node_);
  const std::vector<double>& shared_units = scheme_.stencils.shared_units();
  inward_query query{sizeof query,
                     rank_,
                     1,
                     places_.data(),
                     place_rows_.data(),
                     count,
                     stride,
                     query_directions_.data(),
                     shared_units.empty() ? units_.data() : shared_units.data()};
  const auto ask = [&](auto* call, double* out) {
    Failure failure;
    if (call(integral.self(), &query, out, &failure) != 0)
      throw integral.fault(where(failure.direction), failure.text());
    // The answers for the neighbours are checked when they are x.
    for (int slot = 0; slot < count; ++slot) {
      if (!(out[slot] >= 0))
        throw integral.fault(where(direction(slot)), fmt::format("it gave {}", out[slot]));
    }
    return out;
  };
  if (needs_planes_ && stencil_->planes == nullptr)
    site_.planes = ask(integral.plugin().integral.planes, planes_.data());
  if (!needs_masses_) return;

  for (int first = 0; site_.behind_masks != nullptr && first < site_.neighbour_count; first += 32) {
    const std::uint32_t* masks = site_.behind_masks + first / 32 * site_.mask_stride;
    std::uint32_t behind = 0;
    for (int slot = 0; slot < count; ++slot) behind |= masks[direction(slot)];
    for (; behind != 0; behind &= behind - 1) {
      const int j = first + std::countr_zero(behind), place = query.place_count++;
      mass_rows_[j] = place;
      if (!mesh_.is_grid() && shares_[j] == 1) {
        places_[place] = mesh_.point(mesh_.neighbour(node_, j));
        place_rows_[place] = row(mesh_.neighbour(node_, j));
        continue;
      }
      const double* offset = patch().offsets + j * rank_;
      double* at = &place_coordinates_[place * rank_];
      for (int axis = 0; axis < rank_; ++axis) at[axis] = site_.position[axis] + shares_[j] * offset[axis];
      places_[place] = at;
      place_rows_[place] = INWARD_NO_NODE;
    }
  }
  masses_.resize(std::max(masses_.size(), static_cast<std::size_t>(query.place_count) * stride));
  site_.masses = ask(integral.plugin().integral.masses, masses_.data());
  site_.mass_rows = mass_rows_.data();
  site_.mass_stride = stride;
}

const double* View::residuals(double t) {
  if (!prepared_) prepare();
  Failure failure;
  return checked(equation_.plugin().equation.residuals(equation_.self(), &site_, t, out_.data(), &failure),
                 failure, "F_h");
}

const double* View::roots(double limit, bool least_only) {
  if (!prepared_) prepare();
  Failure failure;
  return checked(equation_.plugin().equation.roots(equation_.self(), &site_, limit, least_only ? 1 : 0,
                                                   out_.data(), &failure),
                 failure, "its root");
}

const double* View::checked(int status, const Failure& failure, const char* what) {
  if (status != 0) throw fault(failure.direction, failure.text());
  const double* out = out_.data();
  for (int slot = 0; slot < site_.count; ++slot) {
    if (std::isnan(out[slot])) [[unlikely]]
      throw fault(direction(slot), fmt::format("{} is NaN", what));
  }
  return out;
}

std::string View::where(int p) const {
  const inward_layout& layout = *site_.layout;
  if (p < 0 || p >= direction_count()) return mesh_.describe(node_);
  std::string text = fmt::format("{}, in direction {}", mesh_.describe(node_), p);
  if (rank_ > 4 || (layout.units == nullptr && layout.behind == nullptr && layout.cones == nullptr))
    return text;
  std::vector<double> offsets(offsets_.size()), unit(rank_);
  mesh_.offsets(node_, offsets.data());
  direction_unit(
      layout, {sizeof(inward_patch), rank_, INWARD_NO_NODE, site_.neighbour_count, offsets.data(), nullptr},
      p, unit.data());
  for (double& component : unit) component += 0.0;  // no "-0"
  return fmt::format("{} ({:.3g})", text, fmt::join(unit, ", "));
}

Error View::fault(int p, const std::string& cause) const { return equation_.fault(where(p), cause); }

}  // namespace inward

#include "scheme/site_builder.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <numeric>

namespace inward {

SiteBuilder::SiteBuilder(const Scheme& scheme)
    : scheme_(scheme),
      mesh_(scheme.mesh),
      rank_(mesh_.dimension()),
      gathers_rhs_(scheme.assembly.needs(INWARD_NEIGHBOUR_RHS) && scheme.rhs.varies()),
      reads_masks_(scheme.stencils.masks_on_demand() &&
                   scheme.assembly.needs(INWARD_NEIGHBOURS | INWARD_MASS)),
      geometry_(scheme),
      integrals_(scheme),
      call_(scheme.assembly.equation(), rank_) {
  const std::size_t neighbours = mesh_.most_neighbours() + spare_room;
  values_.resize(scheme.stencils.most_samples() + spare_room);
  cut_lengths_.resize(values_.size());
  cut_offsets_.resize(neighbours * rank_);
  neighbour_rhs_.resize(neighbours, scheme.rhs.constant);
  fields_.resize(scheme.fields.size() + spare_room);
  all_.resize(scheme.stencils.most_directions() + spare_room);
  std::iota(all_.begin(), all_.end(), 0);
  const bool masses = scheme.assembly.needs(INWARD_MASS);
  if (masses || scheme.stencils.has_mixtures()) shares_.resize(neighbours, 1);
  const std::vector<double>& shared = scheme.stencils.shared_units();
  if (shared.empty() && (call_.is_oriented() || masses)) own_units_.resize(all_.size() * rank_);
  units_ = shared.empty() ? own_units_.data() : shared.data();
}

void SiteBuilder::load(Node node, Values u, Mixing mixing) {
  if (!shares_.empty()) cuts_.for_each([&](Cut cut) { shares_[cut.neighbour] = 1; });
  geometry_.load(node);
  mixing_ = mixing;
  has_values_ = u.at != nullptr;
  position_ = mesh_.position(node, coordinates_);
  rhs_ = scheme_.read_fields(node, fields_.data());
  // f has a meaning only in the domain, so on a grid an arm that leaves it keeps f(x).
  if (gathers_rhs_) mesh_.gather_field(node, scheme_.rhs, rhs_, neighbour_rhs_.data());

  if (u.at != nullptr) mesh_.gather(node, u.at, values_.data());
  cuts_ = scheme_.cuts.at(node);
  lengths_ = geometry_.lengths();
  if (!cuts_.empty()) apply_cuts();
  if (gathers_rhs_ && !mesh_.is_grid()) borrow_rhs();
  scheme_.tolls.add(node, lengths_, values_.data());
  if (u.at == nullptr) std::fill_n(values_.begin(), geometry_.neighbour_count(), u.everywhere);

  const double* offsets = !call_.is_oriented() ? nullptr
                          : cuts_.empty()      ? geometry_.offsets()
                                               : cut_offsets_.data();
  const bool has_units =
      own_units_.empty() || geometry_.layout().units != nullptr || geometry_.layout().behind != nullptr;
  call_.set_node(position_, rhs_, fields_.data());
  call_.set_guess(u.at != nullptr && is_reached(u.at[node]) ? u.at[node] : HUGE_VAL);
  call_.set_samples(geometry_.neighbour_count(), values_.data(), lengths_, offsets, neighbour_rhs_.data());
  call_.set_directions(&geometry_.layout(), has_units ? units_ : nullptr, geometry_.masks());
}

void SiteBuilder::apply_cuts() {
  const int count = geometry_.neighbour_count();
  std::copy_n(lengths_, count + geometry_.layout().mixture_count, cut_lengths_.begin());
  lengths_ = cut_lengths_.data();
  const bool oriented = call_.is_oriented();
  if (oriented) std::copy_n(geometry_.offsets(), count * rank_, cut_offsets_.begin());
  const double constant = scheme_.assembly.problem().boundary_values.constant();
  cuts_.for_each([&](Cut cut) {
    const int j = cut.neighbour;
    if (gathers_rhs_) neighbour_rhs_[j] = rhs_;
    values_[j] = cut.parts == 0 ? unreached : cut.value != nullptr ? *cut.value : constant;
    if (cut.parts == 0) return;
    if (!shares_.empty()) shares_[j] = cut.share();
    cut_lengths_[j] *= cut.share();
    for (int axis = 0; oriented && axis < rank_; ++axis) cut_offsets_[j * rank_ + axis] *= cut.share();
  });
}

// An arm of a cloud is too long to keep f(x) all the way to the boundary. Its end takes f from the nearest
// unknown neighbour, which unlike an extrapolation keeps u monotone in f.
void SiteBuilder::borrow_rhs() {
  const int count = geometry_.neighbour_count();
  const auto role = [&](int j) { return mesh_.role(mesh_.neighbour(geometry_.node(), j)); };
  for (int j = 0; j < count; ++j) {
    if (role(j) != Role::boundary) continue;
    const double* offsets = geometry_.offsets();
    const double share = lengths_[j] / geometry_.lengths()[j];
    double least = lengths_[j] * lengths_[j];
    for (int other = 0; other < count; ++other) {
      double squared = 0;
      for (int axis = 0; axis < rank_; ++axis)
        squared += std::pow(share * offsets[j * rank_ + axis] - offsets[other * rank_ + axis], 2);
      if (squared >= least || role(other) != Role::unknown) continue;
      least = squared;
      neighbour_rhs_[j] = neighbour_rhs_[other];
    }
  }
}

// Where some of its arms are cut, a mixture moves towards x along its own direction.
void SiteBuilder::mix(int sample) {
  const inward_layout& layout = geometry_.layout();
  const std::uint32_t* starts = layout.mixture_starts + (sample - geometry_.neighbour_count());
  const bool cut = !cuts_.empty();
  double sum = 0, total = 0, least = unreached;
  for (std::uint32_t term = starts[0]; term < starts[1]; ++term) {
    const int j = layout.mixture_neighbours[term];
    const double weight = cut ? layout.mixture_weights[term] / shares_[j] : layout.mixture_weights[term];
    sum += weight * values_[j];
    total += weight;
    least = std::min(least, values_[j]);
  }
  values_[sample] = mixing_ == Mixing::least ? least : std::max(least, cut ? sum / total : sum);
  if (!cut) return;
  cut_lengths_[sample] = geometry_.lengths()[sample] / total;
  if (geometry_.stencil().cuts == nullptr) return;
  const MixtureCut own = geometry_.stencil().cuts[sample - geometry_.neighbour_count()];
  if (own.length == 0) return;
  cut_lengths_[sample] = own.length;
  if (has_values_) values_[sample] = own.value;
}

// The samples behind, ahead of and across p.
template <class Visit>
void SiteBuilder::for_each_sample(int p, Visit visit) const {
  const inward_layout& layout = geometry_.layout();
  if (layout.behind != nullptr) visit(layout.behind[p]);
  if (layout.ahead != nullptr) visit(layout.ahead[p]);
  if (layout.frame_starts == nullptr) return;
  const std::size_t frame_size = 2 * (rank_ - 1);
  for (std::size_t i = layout.frame_starts[p] * frame_size; i < layout.frame_starts[p + 1] * frame_size; ++i)
    visit(layout.frames[i]);
}

void SiteBuilder::mix_for(Directions batch) {
  const inward_layout& layout = geometry_.layout();
  // Directions share their frames' samples, so for many of them it is quicker to make each once.
  if (layout.ends != nullptr ||
      (layout.frame_starts != nullptr && 4 * std::ssize(batch) > layout.direction_count)) {
    for (int m = 0; m < layout.mixture_count; ++m) mix(geometry_.neighbour_count() + m);
    return;
  }
  for (const int p : batch) for_each_sample(p, [&](int j) { sample(j); });
}

EquationCall& SiteBuilder::select(Directions batch) {
  const inward_layout& layout = geometry_.layout();
  if (layout.mixture_count > 0) mix_for(batch);
  if (reads_masks_) {
    for (const int p : batch) geometry_.masks_for(p);
  }
  if (!own_units_.empty() && (layout.units != nullptr || layout.behind != nullptr)) {
    for (const int p : batch) direction_unit(layout, geometry_.patch(), p, &own_units_[p * rank_]);
  }
  call_.set_batch(batch, scheme_.assembly.integral() == nullptr
                             ? EquationCall::Integrals{}
                             : integrals_.find(geometry_, position_, units_, shares_.data(), batch));
  return call_;
}

double SiteBuilder::least_value() const {
  double least = unreached;
  for (int j = 0; j < geometry_.neighbour_count(); ++j) least = std::min(least, values_[j]);
  return least;
}

void SiteBuilder::list_active(int p, double t, std::vector<int>& neighbours) {
  active_.clear();
  call_.set_guess(t);
  if (!select(only(p)).active_samples(t, active_)) for_each_sample(p, [&](int j) { active_.push_back(j); });
  neighbours.clear();
  for (const int sample : active_) {
    for_each_term(geometry_.layout(), geometry_.neighbour_count(), sample, [&](int j, double /*weight*/) {
      if (std::find(neighbours.begin(), neighbours.end(), j) == neighbours.end()) neighbours.push_back(j);
    });
  }
}

Error SiteBuilder::fault(const EquationFailure& failure) {
  const int p = failure.direction;
  std::string where = mesh_.describe(geometry_.node());
  if (p >= 0 && p < geometry_.layout().direction_count) {
    where += fmt::format(", in direction {}", p);
    if (rank_ <= 4 && has_unit_vectors(geometry_.layout())) {
      std::vector<double> unit(rank_);
      direction_unit(geometry_.layout(), geometry_.patch(), p, unit.data());
      for (double& component : unit) component += 0.0;  // no "-0"
      where += fmt::format(" ({:.3g})", fmt::join(unit, ", "));
    }
  }
  return scheme_.assembly.equation().fault(where, failure.cause());
}

}  // namespace inward

#include "commands/distance/metric.hpp"

#include <fmt/format.h>

#include "runtime/comm.hpp"

namespace inward::distances {

namespace {

// The left side of an equation at one node, as a function of the gradient.
class LeftSide {
 public:
  explicit LeftSide(const Assembly& assembly)
      : assembly_(assembly),
        domain_(assembly.problem().domain),
        position_(domain_.dimension),
        gradient_(domain_.dimension),
        hessian_(position_.size() * position_.size()),
        fields_(assembly.fields().size()) {}

  void move_to(std::size_t node) {
    node_ = node;
    domain_.position(node, position_.data());
    for (std::size_t i = 0; i < fields_.size(); ++i) fields_[i] = assembly_.fields()[i].at(domain_, node);
  }

  double operator()(const Point& gradient) {
    std::copy_n(gradient.begin(), std::min(domain_.dimension, 3), gradient_.begin());
    const inward_jet jet{.size = sizeof jet,
                         .dimension = domain_.dimension,
                         .position = position_.data(),
                         .fields = fields_.data(),
                         .gradient = gradient_.data(),
                         .hessian = hessian_.data()};
    const Instance& equation = assembly_.equation();
    Failure failure;
    double value = NAN;
    if (equation.plugin().equation.continuous(equation.self(), &jet, &value, &failure) != 0)
      throw equation.fault(domain_.describe(node_), failure.text());
    return value;
  }

 private:
  const Assembly& assembly_;
  const Domain& domain_;
  std::size_t node_ = 0;
  std::vector<double> position_, gradient_, hessian_, fields_;
};

// By polarisation: 4 a . D b = |a + b|^2 - |a - b|^2. One more gradient shows whether the form is quadratic.
std::optional<Form> quadratic_form(LeftSide& side, int rank) {
  const auto squared = [&](const Point& gradient) { return std::pow(side(gradient), 2); };
  const Form axes;
  Form form;
  Point witness{};
  for (int i = 0; i < rank; ++i) {
    const Point& a = axes.rows[i];
    form.rows[i][i] = squared(a);
    for (int j = 0; j < i; ++j)
      form.rows[i][j] = form.rows[j][i] = (squared(a + axes.rows[j]) - squared(a - axes.rows[j])) / 4;
    witness[i] = -2.0 - i;
  }
  return std::abs(side(witness) / form.length(witness) - 1) < 1e-6 ? std::optional(form) : std::nullopt;
}

Point cross(const Point& a, const Point& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

}  // namespace

Form Form::inverse() const {
  const double scale = 1 / dot(rows[0], cross(rows[1], rows[2]));
  return {
      {scale * cross(rows[1], rows[2]), scale * cross(rows[2], rows[0]), scale * cross(rows[0], rows[1])}};
}

double Form::anisotropy_bound(int rank) const {
  const Form other = inverse();
  double trace = 0, other_trace = 0;
  for (int axis = 0; axis < rank; ++axis) {
    trace += rows[axis][axis];
    other_trace += other.rows[axis][axis];
  }
  return std::sqrt(trace * other_trace);
}

Metric::Metric(const Assembly& assembly) {
  const Problem& problem = assembly.problem();
  const Plugin& equation = assembly.equation().plugin();
  const Error refusal(fmt::format(
      "{} gives no distance: its continuous operator must be sqrt(grad u . D grad u) - f, with D = I beyond "
      "3-D; use 'inward solve' for other equations",
      equation.title()));
  if (equation.equation.continuous == nullptr) throw Error(refusal);
  LeftSide side(assembly);
  const auto form_at = [&](std::size_t node) {
    side.move_to(node);
    const std::optional<Form> form = quadratic_form(side, std::min(problem.domain.dimension, 3));
    if (!form) throw Error(refusal);
    return *form;
  };
  struct First {
    std::size_t index;
    Form form;
  };
  std::vector<First> firsts;
  if (const std::size_t node = std::ranges::find(problem.roles, Role::unknown) - problem.roles.begin();
      node < problem.domain.count)
    firsts.push_back({problem.domain.whole_index(node), form_at(node)});
  firsts = comm().join(std::move(firsts));
  const Form first = firsts.empty() ? Form() : std::ranges::min(firsts, {}, &First::index).form;
  duals_ = {first};
  for (std::size_t node = 0; node < problem.domain.count; ++node) {
    if (!is_inside(problem.roles[node])) continue;
    const Form form = form_at(node);
    if (is_constant() && form == first) continue;
    duals_.resize(problem.domain.count, first);
    duals_[node] = form;
  }
  if (comm().any(!is_constant())) duals_.resize(problem.domain.count, first);
  euclidean_ = is_constant() && duals_.front() == Form();
  if (!euclidean_ && problem.domain.dimension > 3) throw Error(refusal);
}

}  // namespace inward::distances

// Equations that are made from a speed law, against exact solutions and against the shipped ones.
#include <doctest/doctest.h>

#include <inward/lanes.hpp>
#include <numbers>

#include "run_support.hpp"
#include "solver/shapes.hpp"

using support::Flags;

namespace {

support::Run front(const std::string& speed, int size, const Flags& more, int dimension = 2) {
  return support::solve(Flags{{"equation", "front:speed=" + speed},
                              {"grid", shapes::grid(size, dimension)},
                              {"tolerance", 1e-4}} +
                        more);
}

double error_of(const support::Run& run) { return run.number("errors/relative_l1"); }

std::string refusal_of(const std::string& speed, const char* grid = "12x12") {
  return support::refusal({{"equation", "front:speed=" + speed}, {"grid", grid}});
}

// With V = g (g + g'') kappa, the Wulff shape of g shrinks without changing: its size r has r^2 = R^2 - 2 u.
double wulff_error(double strength, std::size_t size) {
  const inward::Array u = support::on_grid({size, size}, [&](std::span<const double> x) {
    double r = 0;
    for (int degrees = 0; degrees < 360; ++degrees) {
      const double angle = degrees * std::numbers::pi / 180;
      r = std::max(r, ((x[0] - 0.5) * std::cos(angle) + (x[1] - 0.5) * std::sin(angle)) /
                          (1 + strength * std::cos(4 * angle)));
    }
    return (0.45 * 0.45 - r * r) / 2;
  });
  const std::string speed = fmt::format("(1+{0}*(1-8*nx^2*ny^2))*(1-15*{0}*(1-8*nx^2*ny^2))*kappa", strength);
  return error_of(front(speed, static_cast<int>(size), {{"domain", u}, {"exact", u}}));
}

}  // namespace

TEST_CASE("a formula gives what the shipped equation gives") {
  const Flags tight{{"tolerance", 1e-9}, {"domain", "1-" + shapes::ellipse(0.45, 0.25, 0.5)}};
  const auto shipped = [&](const char* name, const char* grid) {
    return support::solve(tight + Flags{{"equation", name}, {"grid", grid}}).u;
  };
  CHECK(support::max_difference(front("kappa^(1/3)", 32, tight).u, shipped("affine", "32x32")) < 1e-8);
  CHECK(support::max_difference(front("gauss^0.25", 10, tight, 3).u, shipped("affine", "10x10x10")) < 1e-8);
  CHECK(support::max_difference(front("1", 32, tight).u, shipped("eikonal", "32x32")) < 1e-8);
}

TEST_CASE("a formula reads any number of fields, as expressions or arrays") {
  // The speed is 6 kappa, so a disc of radius R has u = (R^2 - r^2) / 12.
  const std::string disc = "0.16-(x-0.5)^2-(y-0.5)^2";
  const inward::Array array = support::on_grid({48, 48}, [](auto x) { return 3 / (1 + x[1]); });
  const support::Run run = front("min(a,9)*mobility*w2*kappa/(1+x),a=2*(1+x),w2=1+y", 48,
                                 {{"mobility", array}, {"domain", disc}, {"exact", "(" + disc + ")/12"}});
  CHECK(error_of(run) < 0.01);
}

TEST_CASE("a speed that reads the normal converges, along the axes or not") {
  for (const double angle : {0.0, 0.4}) {
    const std::string u = fmt::format("0.45-sqrt({}^2+25*{}^2)", shapes::along(angle), shapes::across(angle));
    const std::string speed =
        fmt::format("sqrt((nx*cos({0})+ny*sin({0}))^2+(ny*cos({0})-nx*sin({0}))^2/25)", angle);
    CHECK(error_of(front(speed, 128, {{"domain", u}, {"exact", u}})) < 0.01);
  }
}

TEST_CASE("a speed that reads the normal and the curvature converges") {
  const double fine = wulff_error(0.02, 64);
  CHECK(fine < 0.01);
  CHECK(fine < wulff_error(0.02, 24) / 1.5);
  CHECK(wulff_error(0.05, 48) < 0.05);
  // This one tells the two normals of a chord apart. On a disc the normal is -x / r, and kappa is 1 / r.
  const Flags disc{
      {"box", "-1:1"}, {"domain", "0.81-x^2-y^2"}, {"exact", "0.81-x^2-y^2"}, {"rhs", "2*sqrt(x^2+y^2)-x+2"}};
  CHECK(std::log2(error_of(front("1+nx/2+kappa", 24, disc)) / error_of(front("1+nx/2+kappa", 48, disc))) >
        0.8);
}

TEST_CASE("a law that has no monotone scheme is refused, with a counterexample") {
  CHECK_SAYS(refusal_of("kappa^2"),
             "not monotone: the speed grows faster than the curvature does. It is 1 at kappa = 1 and");
  CHECK_SAYS(refusal_of("1/(1+kappa)"), "falls as the curvature rises. It is 0.5 at kappa = 1 and");
  CHECK_SAYS(refusal_of("kappa^a,a=2*x"), "at the point");
  CHECK_SAYS(refusal_of("gauss", "8x8x8"), "not monotone");
  CHECK_SAYS(refusal_of("kappa-1"), "not negative");
  CHECK_SAYS(refusal_of("nx"), "must not be negative");
  CHECK_SAYS(refusal_of("(2+nx)*kappa", "8x8x8"), "only in 2-D");
  CHECK_SAYS(refusal_of("a*kappa"), "fields that are given as in");
  CHECK_SAYS(refusal_of("kappa,b=1"), "does not read the field 'b'");
  CHECK_SAYS(refusal_of("kappa,x=1"), "has a meaning of its own");
  CHECK_SAYS(support::refusal({{"equation", "curvature:power=2"}, {"grid", "8x8"}}), "not monotone");
}

TEST_CASE("the cube root in lanes is the library's, to rounding") {
  using Lanes = inward::Lanes<16>;
  for (int exponent = -600; exponent < 600; exponent += 7) {
    const double x = std::ldexp(1 + std::abs(exponent % 11) / 11.0, exponent),
                 in[Lanes::count] = {x, -x, 0, 8};
    double out[Lanes::count];
    cbrt(Lanes::load(in)).store(out);
    for (int lane = 0; lane < Lanes::count; ++lane)
      REQUIRE(std::abs(out[lane] - std::cbrt(in[lane])) <= 1e-13 * std::abs(out[lane]));
  }
}

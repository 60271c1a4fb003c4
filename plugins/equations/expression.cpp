// An equation whose F_h is a formula, for a first try without a compiler:
//
//   inward solve --equation 'expression:formula=slope^2+u-f' --grid 128x128
#include <muParser.h>
#include <inward/plugin.hpp>

#include <memory>
#include <numbers>

#include "equations/formula_text.hpp"
#include "equations/parser_lock.hpp"

namespace {

using namespace inward;

constexpr std::array<const char*, 3> coefficient_names = {"a", "b", "c"};

// A parser with its variables. Evaluating changes it, so each thread needs its own.
struct Formula {
  Formula(const std::string& text, int dimension) : position(dimension), unit(dimension) {
    for (const char* name : {"u", "t"}) parser.DefineVar(name, &u);
    parser.DefineVar("f", &f);
    parser.DefineVar("slope", &slope);
    parser.DefineVar("bend", &bend);
    parser.DefineVar("integral", &integral);
    for (std::size_t i = 0; i < coefficients.size(); ++i)
      parser.DefineVar(coefficient_names[i], &coefficients[i]);
    for (int axis = 0; axis < dimension; ++axis) {
      const std::string number = std::to_string(axis + 1);
      parser.DefineVar('x' + number, &position[axis]);
      parser.DefineVar('p' + number, &unit[axis]);
      if (axis >= 3) continue;
      parser.DefineVar({"xyz"[axis]}, &position[axis]);
      parser.DefineVar({'p', "xyz"[axis]}, &unit[axis]);
    }
    // muparser's own _pi has only 13 digits.
    for (const char* name : {"pi", "_pi"}) parser.DefineConst(name, std::numbers::pi);
    parser.DefineConst("e", std::numbers::e);
    parser.DefineFun(
        "pos", +[](double value) { return std::max(value, 0.0); });
    parser.SetExpr(text);
  }

  double u = 0, f = 0, slope = 0, bend = 0, integral = 0;
  std::array<double, coefficient_names.size()> coefficients = {};
  std::vector<double> position, unit;
  mu::Parser parser;
};

class Expression {
 public:
  static constexpr About about{
      .name = "expression", .summary = "F_h as a formula, with no compiler", .traits = trait::test_optional};
  static constexpr Parameter parameters[] = {
      text("formula", "slope-f",
           "F_h, in u, slope (|grad u|), bend (|grad u| times the mean curvature), integral, f, a, b, c, the "
           "position x, y, z and the unit direction px, py, pz; pos(s) is max(s, 0)"),
      field("a", 1, -infinity, infinity, "a coefficient"),
      field("b", 1, -infinity, infinity, "a coefficient"),
      field("c", 1, -infinity, infinity, "a coefficient"),
      choice(
          "test", "auto", "auto|required|optional",
          "the subdifferential test; 'optional' allows --quasiconcave off, and so does 'auto' if the formula "
          "reads no bend, integral or direction")};
  static constexpr Partners partners[] = {{grids, 0, 0, "window:width=7", "wide", "projection"},
                                          {clouds, 0, 0, "knn:k=30,inner=0.4", "wide", "projection"},
                                          {grids, 0, 0, "window:width=5", "directions", "projection"},
                                          {clouds, 0, 0, "knn:k=30", "directions", "projection"}};

  explicit Expression(const Setup& setup) : text_(setup.text("formula")), dimension_(setup.dimension()) {
    for (std::size_t i = 0; i < fields_.size(); ++i) fields_[i] = setup.field(coefficient_names[i]);
    find_variables();
    // The largest F_h over all p is then that of the steepest, which is along the gradient.
    const bool isotropic = !uses_unit_ && !uses_bend_ && !uses_integral_;
    const bool optional = setup.choice("test") == "optional" || (setup.choice("test") == "auto" && isotropic);
    signed_slope_ = !setup.quasiconcave() && setup.choice("test") == "optional";
    tested_ = setup.quasiconcave();
    // A backward difference passes the test all through the angle between neighbours. A formula that reads p
    // would take the most favourable p there, however fine the grid.
    const bool chosen = setup.stencil_provides(feature::neighbours | feature::behind);
    by_plane_ = tested_ && !uses_bend_ && (chosen ? !setup.stencil_provides(feature::behind) : uses_unit_);
    const std::uint64_t for_plane = feature::neighbours | (chosen ? 0 : feature::shared);
    setup.set_needs((by_plane_ ? for_plane : feature::behind) | (uses_bend_ ? feature::across : 0) |
                    (uses_integral_ ? feature::plane : 0));
    setup.set_traits((uses_unit_ || by_plane_ ? 0 : trait::isotropic) | (uses_rhs_ ? 0 : trait::ignores_rhs) |
                     (optional ? trait::test_optional : 0));
  }

  double residual(const Site& x, Direction p, double t) const { return along(at(x), x, p, t); }

  void residuals(const Site& x, double t, double* out) const {
    Formula& formula = at(x);
    for (int slot = 0; slot < x.batch_size(); ++slot) out[slot] = along(formula, x, x.direction(slot), t);
  }

  double continuous(const Jet& u) const {
    Formula& formula = at(u);
    formula.u = u.value();
    formula.slope = u.slope();
    formula.bend = u.bend();
    formula.integral = u.integral();
    for (int axis = 0; axis < dimension_; ++axis) formula.unit[axis] = u.gradient()[axis] / formula.slope;
    return formula.parser.Eval();
  }

 private:
  [[noreturn]] void refuse(const std::string& cause) const {
    throw std::invalid_argument("the formula '" + text_ + "' " + cause);
  }

  void find_variables() {
    if (has_lone_equals(text_)) refuse("has an =; write the left side minus the right, as in slope-f");
    if (text_.find("**") != std::string::npos) refuse("has **; write ^ for a power");
    try {
      const Formula& formula = local();
      formula.parser.Eval();
      if (formula.parser.GetNumResults() != 1) refuse("has a comma outside a function");
      const mu::varmap_type used = formula.parser.GetUsedVar();
      uses_bend_ = used.contains("bend");
      uses_integral_ = used.contains("integral");
      uses_rhs_ = used.contains("f");
      uses_unit_ =
          std::any_of(used.begin(), used.end(), [](const auto& entry) { return entry.first[0] == 'p'; });
      if (!uses_bend_ && !used.contains("slope") && !used.contains("u") && !used.contains("t")) {
        refuse("does not depend on u; use slope, bend or u");
      }
    } catch (const mu::ParserError& error) {
      refuse("cannot be read: " + error.GetMsg() +
             " The variables are u, slope, bend, integral, f, a, b, c, and " +
             (dimension_ == 2   ? "x, y, px, py"
              : dimension_ == 3 ? "x, y, z, px, py, pz"
                                : "x1, p1 and so on"));
    }
  }

  // The calling thread's parser, which is made again if it last served another instance.
  Formula& local() const {
    thread_local std::unique_ptr<Formula> formula;
    thread_local std::uint64_t owner = 0;
    if (owner != serial_) {
      const inward::ParserLock lock;
      formula = std::make_unique<Formula>(text_, dimension_);
      owner = serial_;
    }
    return *formula;
  }

  // `x` is a Site or a Jet.
  Formula& at(const auto& x) const {
    Formula& formula = local();
    std::copy_n(x.position().begin(), dimension_, formula.position.begin());
    for (std::size_t i = 0; i < fields_.size(); ++i) formula.coefficients[i] = x.field(fields_[i]);
    formula.f = x.rhs();
    return formula;
  }

  double along(Formula& formula, const Site& x, Direction p, double t) const {
    formula.u = t;
    // No slope is negative where the subdifferential test passes. Elsewhere this keeps its powers real.
    const double slope = by_plane_ ? x.plane_slope(p, t) : x.slope(p, t);
    formula.slope = signed_slope_ ? slope : std::max(slope, 0.0);
    if (uses_bend_) formula.bend = x.bend(p, t);
    if (uses_integral_) formula.integral = x.integral(p);
    if (uses_unit_) std::copy_n(p.unit().begin(), dimension_, formula.unit.begin());
    // With no test, F_h must still fall below 0 with t where f = 0.
    return formula.parser.Eval() + (tested_ ? 0 : slope - formula.slope);
  }

  static inline std::atomic<std::uint64_t> instances_ = 0;

  std::string text_;
  int dimension_;
  std::uint64_t serial_ = ++instances_;
  std::array<FieldId, coefficient_names.size()> fields_ = {};
  bool tested_ = true, signed_slope_ = false, by_plane_ = false;
  bool uses_bend_ = false, uses_integral_ = false, uses_rhs_ = false, uses_unit_ = false;
};

}  // namespace

INWARD_EXPORT(inward::equation<Expression>())

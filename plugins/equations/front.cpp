// |grad u| V = f, with the speed V as a formula:
//
//   inward solve --equation 'front:speed=kappa^(1/3)' --grid 128x128
#include <muParser.h>
#include <inward/front.hpp>

#include <memory>

#include "equations/formula_text.hpp"
#include "equations/parser_lock.hpp"

namespace {

using namespace inward;

// One value of a front that the formula reads.
struct Variable {
  enum class Kind { kappa, gauss, normal, position, field };

  std::string name;
  Kind kind;
  int index = 0;

  double at(const Front& x) const {
    switch (kind) {
      case Kind::kappa:
        return x.kappa();
      case Kind::gauss:
        return x.gauss();
      case Kind::normal:
        return x.normal()[index];
      case Kind::position:
        return x.position()[index];
      default:
        return x.field({index});
    }
  }
};

std::vector<Variable> variables_of(const Setup& setup) {
  using Kind = Variable::Kind;
  std::vector<Variable> all{{"kappa", Kind::kappa}, {"gauss", Kind::gauss}};
  for (const auto& [prefix, kind] : {std::pair<std::string, Kind>{"n", Kind::normal}, {"", Kind::position}}) {
    for (int axis = 0; axis < setup.dimension(); ++axis) {
      if (axis < 3) all.push_back({prefix + "xyz"[axis], kind, axis});
      all.push_back({(prefix.empty() ? "x" : prefix) + std::to_string(axis + 1), kind, axis});
    }
  }
  for (const auto& [name, id] : setup.other_fields()) {
    if (name == "pi" || std::ranges::count(all, name, &Variable::name) > 0)
      throw std::invalid_argument("'" + name +
                                  "' has a meaning of its own in the formula; call the field something else");
    all.push_back({name, Kind::field, id.index});
  }
  return all;
}

// Evaluating changes a parser, so each thread needs its own.
struct Formula {
  Formula(const std::string& text, const std::vector<Variable>& variables) : values(variables.size()) {
    // muparser's own _pi has only 13 digits.
    parser.DefineConst("pi", std::numbers::pi);
    if (std::ranges::count(variables, "e", &Variable::name) == 0) parser.DefineConst("e", std::numbers::e);
    for (std::size_t i = 0; i < variables.size(); ++i) parser.DefineVar(variables[i].name, &values[i]);
    parser.DefineFun(
        "cbrt", +[](double value) { return std::cbrt(value); });
    parser.SetExpr(text);
  }

  std::vector<double> values;
  mu::Parser parser;
};

std::unique_ptr<Formula> parse(const std::string& text, const std::vector<Variable>& variables) {
  const inward::ParserLock lock;
  return std::make_unique<Formula>(text, variables);
}

class FormulaLaw {
 public:
  static constexpr About about{.name = "front",
                               .summary = "|grad u| V = f, with the speed V as a formula",
                               .needs = feature::chords,
                               .traits = trait::strict};
  static constexpr Parameter parameters[] = {
      text("speed", "kappa",
           "V, in the mean and the Gauss curvature kappa and gauss, the unit normal nx, ny, nz, the position "
           "x, y, "
           "z, and fields"),
      choice("dents", "mirrored", "mirrored|formula",
             "for flow: whether V(-kappa) is 2 V(0) - V(kappa), or what the formula gives"),
      field("*", 0, -infinity, infinity, "a field of any other name, for the formula to read")};

  explicit FormulaLaw(const Setup& setup) : text_(setup.text("speed")), variables_(variables_of(setup)) {
    if (setup.choice("dents") == "formula") setup.set_traits(trait::moves_dents);
    if (text_.find("**") != std::string::npos) refuse("has **; write ^ for a power");
    if (has_lone_equals(text_)) refuse("has an =; write only the speed");
    try {
      const auto formula = parse(text_, variables_);
      formula->parser.Eval();
      if (formula->parser.GetNumResults() != 1) refuse("has a comma outside a function");
      const mu::varmap_type used = formula->parser.GetUsedVar();
      std::erase_if(variables_, [&](const Variable& variable) {
        if (used.contains(variable.name)) return false;
        if (variable.kind == Variable::Kind::field) refuse("does not read the field '" + variable.name + "'");
        return true;
      });
    } catch (const mu::ParserError& error) {
      refuse("cannot be read: " + error.GetMsg() + " It may read kappa, gauss, " +
             (setup.dimension() == 2   ? "nx, ny, x, y"
              : setup.dimension() == 3 ? "nx, ny, nz, x, y, z"
                                       : "n1, x1 and so on") +
             ", and fields that are given as in front:speed=a*kappa,a=1+x");
    }
  }

  double speed(const Front& x) const {
    // The calling thread's parser is made again if it last served another instance.
    thread_local std::unique_ptr<Formula> local;
    thread_local std::uint64_t owner = 0;
    if (std::exchange(owner, serial_) != serial_) local = parse(text_, variables_);
    Formula& formula = *local;
    for (std::size_t i = 0; i < variables_.size(); ++i) formula.values[i] = variables_[i].at(x);
    return formula.parser.Eval();
  }

 private:
  [[noreturn]] void refuse(const std::string& cause) const {
    throw std::invalid_argument("the speed '" + text_ + "' " + cause);
  }

  static inline std::atomic<std::uint64_t> instances_ = 0;

  std::string text_;
  std::vector<Variable> variables_;
  std::uint64_t serial_ = ++instances_;
};

}  // namespace

INWARD_EXPORT(inward::front<FormulaLaw>())

#include "problem/expression.hpp"

#include <fmt/format.h>
#include <muParser.h>
#include <inward/error.hpp>

#include <cmath>
#include <numbers>
#include <vector>

#include "formats/text.hpp"
#include "problem/bytecode.hpp"
#include "runtime/per_thread.hpp"
#include "runtime/shared_state.hpp"

namespace inward {

namespace {

// muparser calls pow for a square, which takes longer than all else in most formulas.
constexpr const char* square = "{square}";

std::string with_quick_squares(std::string text) {
  for (std::size_t at = text.find("^2"); at != std::string::npos; at = text.find("^2", at + 1)) {
    const std::size_t next = text.find_first_not_of(' ', at + 2);
    if (next == std::string::npos ||
        std::string_view("+-*/),<>=!&|?:").find(text[next]) != std::string_view::npos)
      text.replace(at, 2, square);
  }
  return text;
}

struct Parser {
  Parser(const std::string& text, int dimension) : position(dimension) {
    for (int axis = 0; axis < dimension; ++axis) {
      if (axis < 3) parser.DefineVar(std::string(1, "xyz"[axis]), &position[axis]);
      parser.DefineVar(fmt::format("x{}", axis + 1), &position[axis]);
    }
    // muparser's own _pi has only 13 digits.
    for (const char* name : {"pi", "_pi"}) parser.DefineConst(name, std::numbers::pi);
    parser.DefineConst("e", std::numbers::e);
    parser.DefineConst("inf", HUGE_VAL);
    parser.DefinePostfixOprt(square, squared);
    parser.SetExpr(text);
  }

  std::vector<double> position;
  mu::Parser parser;
  std::vector<double> stack;  // of run_bytecode
};

// muparser would take "x = 0" as an assignment.
bool has_lone_equals(const std::string& text) {
  for (std::size_t i = text.find('='); i != std::string::npos; i = text.find('=', i + 1)) {
    const bool joined =
        (i > 0 && std::string_view("<>=!").find(text[i - 1]) != std::string_view::npos) || text[i + 1] == '=';
    if (!joined) return true;
  }
  return false;
}

}  // namespace

struct Expression::Parsers {
  std::string text;
  int dimension;
  PerThread<std::unique_ptr<Parser>> of_thread = {};

  Parser& local() {
    std::unique_ptr<Parser>& parser = of_thread.local();
    if (!parser) {
      // muparser's constructor sets state that all parsers share.
      const auto lock = lock_shared_state();
      parser = std::make_unique<Parser>(text, dimension);
      parser->parser.Eval();  // which compiles it
    }
    return *parser;
  }
};

Expression::Expression(const std::string& text, int dimension, const std::string& name)
    : parsers_(new Parsers{text, dimension}) {
  const auto refuse = [&](const std::string& cause) {
    return Error(fmt::format("{} {} is not a number, a file or an expression in {}: {}", name, excerpt(text),
                             dimension > 3 ? fmt::format("x1 to x{}", dimension)
                                           : std::string("x, y, z").substr(0, 3 * dimension - 2),
                             cause));
  };
  if (has_lone_equals(text)) throw refuse("write == to compare");
  if (text.find("**") != std::string::npos) throw refuse("write ^ for a power");
  try {
    mu::Parser& parser = parsers_->local().parser;
    parser.Eval();
    if (parser.GetNumResults() != 1)
      throw refuse("it has a comma outside a function; write decimals with a point");
    constant_ = parser.GetUsedVar().empty();
    // Only now, so that messages quote what the user wrote.
    parsers_->text = with_quick_squares(text);
    parser.SetExpr(parsers_->text);
    parser.Eval();
  } catch (const mu::ParserError& error) {
    throw refuse(error.GetMsg());
  }
}

Expression::~Expression() = default;

double Expression::operator()(const double* position) const {
  Parser& local = parsers_->local();
  for (std::size_t axis = 0; axis < local.position.size(); ++axis) local.position[axis] = position[axis];
  return local.parser.Eval();
}

void Expression::operator()(const double* positions, std::size_t count, double* out) const {
  Parser& local = parsers_->local();
  if (run_bytecode(local.parser.GetByteCode(), local.position, positions, count, out, local.stack)) return;
  for (std::size_t i = 0; i < count; ++i) out[i] = (*this)(positions + i * local.position.size());
}

}  // namespace inward

#include "problem/bytecode.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

namespace inward {

namespace {

constexpr std::size_t width = 64;  // points at once
constexpr int most_arguments = 16;

// A stack whose entries hold a value for each point. The arithmetic is muparser's, step for step.
class Machine {
 public:
  Machine(std::span<const double> variables, const double* points, std::size_t count, double* stack)
      : variables_(variables), points_(points), count_(count), end_(stack) {}

  bool run(const mu::SToken& token) {
    switch (token.Cmd) {
      case mu::cmVAL:
        return push([value = token.Val.data2](std::size_t) { return value; });
      case mu::cmVAR:
        return push_variable(token, [](double x) { return x; });
      case mu::cmVARPOW2:
        return push_variable(token, [](double x) { return x * x; });
      case mu::cmVARPOW3:
        return push_variable(token, [](double x) { return x * x * x; });
      case mu::cmVARPOW4:
        return push_variable(token, [](double x) { return x * x * x * x; });
      case mu::cmVARMUL:
        return push_variable(token,
                             [a = token.Val.data, b = token.Val.data2](double x) { return x * a + b; });
      case mu::cmADD:
        return binary(std::plus());
      case mu::cmSUB:
        return binary(std::minus());
      case mu::cmMUL:
        return binary(std::multiplies());
      case mu::cmDIV:
        return binary(std::divides());
      case mu::cmPOW:
        return binary([](double a, double b) { return std::pow(a, b); });
      case mu::cmLE:
        return binary(std::less_equal());
      case mu::cmGE:
        return binary(std::greater_equal());
      case mu::cmLT:
        return binary(std::less());
      case mu::cmGT:
        return binary(std::greater());
      case mu::cmEQ:
        return binary(std::equal_to());
      case mu::cmNEQ:
        return binary(std::not_equal_to());
      case mu::cmLAND:
        return binary(std::logical_and());
      case mu::cmLOR:
        return binary(std::logical_or());
      // Both branches are worked out, and stay on the stack above their condition.
      case mu::cmIF:
      case mu::cmELSE:
        return true;
      case mu::cmENDIF:
        return reduce(3, [](const double* at) { return at[0] != 0 ? at[width] : at[2 * width]; });
      case mu::cmFUNC:
        return call(token.Fun.cb, token.Fun.argc);
      default:
        return false;
    }
  }

 private:
  template <class Value>
  bool push(Value value) {
    for (std::size_t i = 0; i < count_; ++i) end_[i] = value(i);
    end_ += width;
    return true;
  }

  template <class Map>
  bool push_variable(const mu::SToken& token, Map map) {
    const double* first = points_ + (token.Val.ptr - variables_.data());
    return push([=, stride = variables_.size()](std::size_t i) { return map(first[i * stride]); });
  }

  // Replaces the top entries by one. `value` gets a point's place in the first of them.
  template <class Value>
  bool reduce(int entries, Value value) {
    end_ -= entries * width;
    return push([value, first = end_](std::size_t i) { return value(first + i); });
  }

  template <class Operation>
  bool binary(Operation operation) {
    return reduce(2, [=](const double* at) { return static_cast<double>(operation(at[0], at[width])); });
  }

  // A negative count is that of a function with any number of arguments, such as min.
  bool call(const mu::generic_callable_type& function, int arguments) {
    if (function._pRawFun == reinterpret_cast<mu::erased_fun_type>(squared))
      return reduce(1, [](const double* at) { return *at * *at; });
    if (arguments == 1) return reduce(1, [&](const double* at) { return function.call_fun<1>(at[0]); });
    if (arguments == 2)
      return reduce(2, [&](const double* at) { return function.call_fun<2>(at[0], at[width]); });
    if (arguments >= 0 || -arguments > most_arguments) return false;
    return reduce(-arguments, [&](const double* at) {
      double values[most_arguments];
      for (int k = 0; k < -arguments; ++k) values[k] = at[k * width];
      return function.call_multfun(values, -arguments);
    });
  }

  std::span<const double> variables_;
  const double* points_;
  std::size_t count_;
  double* end_;
};

}  // namespace

double squared(double value) { return value * value; }

bool run_bytecode(const mu::ParserByteCode& code, std::span<const double> variables, const double* points,
                  std::size_t count, double* out, std::vector<double>& stack) {
  stack.resize(code.GetSize() * width);
  for (std::size_t done = 0; done < count; done += width) {
    const std::size_t size = std::min(width, count - done);
    Machine machine(variables, points + done * variables.size(), size, stack.data());
    for (const mu::SToken* token = code.GetBase(); token->Cmd != mu::cmEND; ++token) {
      if (!machine.run(*token)) return false;
    }
    std::copy_n(stack.begin(), size, out + done);
  }
  return true;
}

}  // namespace inward

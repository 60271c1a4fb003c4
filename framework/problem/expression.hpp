// A formula in the coordinates: x, y and z, or x1, x2, ... in any dimension.
#pragma once

#include <memory>
#include <string>

namespace inward {

class Expression {
 public:
  // `name` is for messages.
  Expression(const std::string& text, int dimension, const std::string& name);
  ~Expression();

  // Any thread may call this.
  double operator()(const double* position) const;
  // The same for `count` positions, one after another. It is several times quicker, and gives the same bits.
  void operator()(const double* positions, std::size_t count, double* out) const;
  bool is_constant() const { return constant_; }

 private:
  struct Parsers;
  std::unique_ptr<Parsers> parsers_;
  bool constant_ = false;
};

}  // namespace inward

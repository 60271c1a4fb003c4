// The time that a front takes to reach the middle of a disc of radius 0.4, at half the usual speed.
#include <inward/inward.hpp>

#include <iostream>

int main() {
  constexpr std::size_t n = 101;
  inward::Options options;
  options.set("equation", "eikonal").set("box", "0:1,0:1").set("domain", "0.16 - (x-0.5)^2 - (y-0.5)^2");
  options.set("rhs", inward::Array{{n, n}, std::vector<double>(n * n, 2.0)});
  const inward::Observer observer{.warning = [](const std::string& text) { std::cerr << text << '\n'; }};
  try {
    const inward::Solution solution = inward::solve(options, observer);
    std::cout << solution.u.values[n / 2 * n + n / 2] << '\n';
  } catch (const inward::Error& error) {
    std::cerr << error.what() << '\n';
    return static_cast<int>(error.status());
  }
}

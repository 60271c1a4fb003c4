#include <inward/inward.hpp>

namespace inward {

std::string version() { return INWARD_VERSION; }

}  // namespace inward

#include "formats/idx.hpp"

#include "target.hpp"

void read_input(std::string_view bytes) { require_sound(inward::parse_idx(bytes, "input")); }

// Signs that a TIFF or NIfTI file is not the mask that it is taken for.
#pragma once

#include <inward/array.hpp>

#include "runtime/journal.hpp"

namespace inward {

void warn_of_doubtful_mask(const Array& mask, const std::string& name, Journal& journal);

}  // namespace inward

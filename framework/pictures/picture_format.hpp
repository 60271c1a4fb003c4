#pragma once

namespace inward {

// Every draw_* function returns the bytes of a file in this format.
enum class PictureFormat { png, svg };

}  // namespace inward

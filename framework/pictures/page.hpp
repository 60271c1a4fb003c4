// One picture that holds several figures of the same size, in rows.
#pragma once

#include "pictures/canvas.hpp"

namespace inward {

class Page {
 public:
  explicit Page(PictureFormat format, int columns = 1, int rows = 1)
      : format_(format), columns_(columns), rows_(rows) {}

  // The place of the next figure, with its origin at its own corner. It lasts until the next call.
  Canvas& next(double width, double height);
  // The file's bytes.
  std::string finish() { return whole_->finish(); }

 private:
  PictureFormat format_;
  int columns_, rows_, count_ = 0;
  std::unique_ptr<Canvas> whole_, place_;
};

}  // namespace inward

#include "pictures/page.hpp"

#include <algorithm>
#include <cmath>

namespace inward {
namespace {

class ShiftedCanvas : public Canvas {
 public:
  ShiftedCanvas(Canvas& whole, Point2 origin) : whole_(whole), origin_(origin) {}

  void path(std::span<const Point2> points, bool closed, Colour fill, const Pen& pen) override {
    std::vector<Point2> moved(points.size());
    std::ranges::transform(points, moved.begin(), [&](Point2 point) { return shifted(point); });
    whole_.path(moved, closed, fill, pen);
  }
  void circle(Point2 centre, double radius, Colour fill, const Pen& pen) override {
    whole_.circle(shifted(centre), radius, fill, pen);
  }
  void image(const Rect& place, const Raster& raster) override {
    whole_.image({place.x + origin_[0], place.y + origin_[1], place.width, place.height}, raster);
  }
  std::string finish() override { return whole_.finish(); }

 private:
  void show_text(Point2 at, const std::string& words, const Font& font) override {
    whole_.text(shifted(at), words, font);
  }
  Point2 shifted(Point2 point) const { return {point[0] + origin_[0], point[1] + origin_[1]}; }

  Canvas& whole_;
  Point2 origin_;
};

}  // namespace

Canvas& Page::next(double width, double height) {
  width = std::ceil(width);
  height = std::ceil(height);
  if (!whole_) whole_ = make_canvas(format_, columns_ * width, rows_ * height);
  const int column = count_ % columns_, row = count_ / columns_;
  if (count_++ == 0) return *whole_;
  place_ = std::make_unique<ShiftedCanvas>(*whole_, Point2{column * width, row * height});
  return *place_;
}

}  // namespace inward

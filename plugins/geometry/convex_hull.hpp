// The convex hull of unit vectors in 3-D, by Qhull. Its faces are their Delaunay polygons on the sphere.
#pragma once

#include <libqhull_r/qhull_ra.h>

#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

namespace inward {

// Each face lists its corners. Those in one plane make one face, so a lattice keeps its symmetries.
inline std::vector<std::vector<int>> hull_faces(std::vector<double> units) {
  const auto release = [](qhT* state) {
    int blocks = 0, bytes = 0;
    qh_freeqhull(state, False);
    qh_memfreeshort(state, &blocks, &bytes);
    delete state;
  };
  const std::unique_ptr<qhT, decltype(release)> state(new qhT, release);
  qhT* qh = state.get();
  qh_zero(qh, stderr);
  std::string command = "qhull C-1e-11 Pp";
  if (qh_new_qhull(qh, 3, static_cast<int>(units.size() / 3), units.data(), False, command.data(), nullptr,
                   stderr) != 0) {
    throw std::invalid_argument("the directions of the neighbours lie in one plane");
  }
  std::vector<std::vector<int>> faces;
  for (facetT* facet = qh->facet_list; facet->next != nullptr; facet = facet->next) {
    std::vector<int>& face = faces.emplace_back();
    for (int i = 0, count = qh_setsize(qh, facet->vertices); i < count; ++i)
      face.push_back(qh_pointid(qh, SETelemt_(facet->vertices, i, vertexT)->point));
  }
  return faces;
}

}  // namespace inward

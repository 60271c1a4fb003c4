// What only a grid of over 2^32 nodes meets. No machine of the tests holds one, so these take a corner of it.
#include <doctest/doctest.h>

#include <fstream>
#include <memory>

#include "formats/npy.hpp"
#include "problem/partition.hpp"
#include "runtime/transport.hpp"

using namespace inward;

TEST_CASE("the blocks of any number of processes hold each cell once") {
  const std::vector<std::uint64_t> shape{7, 12, 5}, coarse{4, 6, 3};
  for (int processes = 1; processes <= 30; ++processes) {
    const Partition fine(shape, processes, 2);
    for (const Partition& partition : {fine, fine.rescaled(coarse)}) {
      std::vector<int> owners(partition.whole().count());
      for (int rank = 0; rank < processes; ++rank)
        partition.block(rank).for_each(
            [&](const CellBox::Cell& at) { ++owners[partition.whole().index(at)]; });
      CHECK(owners == std::vector<int>(owners.size(), 1));
    }
  }
}

TEST_CASE("a cube is split into cubes, and its indices have 64 bits") {
  const std::vector<std::uint64_t> shape{2048, 2048, 2048};
  const Partition partition(shape, 512, 4);
  const CellBox::Cell last{2047, 2047, 2047};
  CHECK(partition.block(511).low == CellBox::Cell{1792, 1792, 1792});
  CHECK(partition.window(511).count() == 260 * 260 * 260);
  CHECK(partition.whole().index(last) == (std::uint64_t{1} << 33) - 1);
  CHECK(partition.whole().cell((std::uint64_t{1} << 33) - 1) == last);
}

TEST_CASE("the far corner of a sparse file of 64 GiB is written and read") {
  const std::vector<std::size_t> shape{2048, 2048, 2048};
  const std::string header = npy_header(shape, std::endian::native);
  std::ofstream("corner.npy", std::ios::binary) << header;
  const std::vector<double> values{1, 2, 3, 4, 5, 6, 7, 8};
  const std::unique_ptr<Transport> mpi(inward_start_mpi());
  CHECK(mpi->write("corner.npy", std::ssize(header), {{2048, 2048, 2048}, {2046, 2046, 2046}, {2, 2, 2}},
                   values.data(), {{2, 2, 2}, {0, 0, 0}, {2, 2, 2}})
            .empty());
  CHECK(std::filesystem::file_size("corner.npy") == header.size() + (std::uint64_t{8} << 33));
  CHECK(NpyFile("corner.npy", "").read({2046, 2046, 2046}, {2, 2, 2}).values == values);
  std::filesystem::remove("corner.npy");
}

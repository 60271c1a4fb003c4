#include "cli/mpi.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include "plugin/plugin.hpp"
#include "runtime/comm.hpp"

namespace inward {

std::unique_ptr<Transport> start_mpi() {
  const std::filesystem::path file = shipped_plugin_folder().parent_path() / "libinward-mpi.so";
  if (!std::filesystem::exists(file)) {
    throw Error(
        "this inward was built without MPI. For --mpi, install an MPI (on Debian, libopenmpi-dev and "
        "openmpi-bin; on a cluster, load its module), and build inward from source");
  }
  // Open MPI's own components look for its symbols among the global ones.
  void* library = dlopen(file.c_str(), RTLD_NOW | RTLD_GLOBAL);
  void* entry = library == nullptr ? nullptr : dlsym(library, "inward_start_mpi");
  if (entry == nullptr)
    throw Error(
        fmt::format("--mpi needs the MPI that inward was built with, as in its module: {}", dlerror()));
  std::unique_ptr<Transport> transport(reinterpret_cast<decltype(&inward_start_mpi)>(entry)());
  comm().start(*transport);
  return transport;
}

}  // namespace inward

// The only file that uses MPI. An error of communication ends the whole job, as is MPI's default.
#include "runtime/transport.hpp"

#include <mpi.h>

#include <algorithm>
#include <numeric>

namespace inward {

namespace {

bool is_empty(const Subarray& box) { return std::ranges::count(box.extents, 0) > 0; }

// MPI has no empty subarray.
class Datatype {
 public:
  explicit Datatype(const Subarray& box) {
    const std::vector<int> shape(box.shape.begin(), box.shape.end()),
        first(box.first.begin(), box.first.end()), extents(box.extents.begin(), box.extents.end());
    if (is_empty(box)) {
      MPI_Type_contiguous(1, MPI_DOUBLE, &type_);
    } else {
      MPI_Type_create_subarray(static_cast<int>(shape.size()), shape.data(), extents.data(), first.data(),
                               MPI_ORDER_C, MPI_DOUBLE, &type_);
    }
    MPI_Type_commit(&type_);
  }
  Datatype(const Datatype&) = delete;
  Datatype& operator=(const Datatype&) = delete;
  ~Datatype() { MPI_Type_free(&type_); }

  MPI_Datatype get() const { return type_; }

 private:
  MPI_Datatype type_ = MPI_DATATYPE_NULL;
};

std::string describe(int code) {
  char text[MPI_MAX_ERROR_STRING];
  int length = 0;
  MPI_Error_string(code, text, &length);
  return {text, static_cast<std::size_t>(length)};
}

class Mpi final : public Transport {
 public:
  Mpi() {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &size_);
    MPI_Comm machine = MPI_COMM_NULL;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_size(machine, &on_machine_);
    MPI_Comm_free(&machine);
  }
  Mpi(const Mpi&) = delete;
  Mpi& operator=(const Mpi&) = delete;
  // The launcher kills all when one exits with an error, so none may exit before the root has printed it.
  ~Mpi() override {
    MPI_Barrier(MPI_COMM_WORLD);
    MPI_Finalize();
  }

  int rank() const override { return rank_; }
  int size() const override { return size_; }
  int processes_on_machine() const override { return on_machine_; }

  void gather(const void* mine, int size, std::span<const int> sizes, void* all) override {
    if (sizes.empty()) {
      MPI_Allgather(mine, size, MPI_BYTE, all, size, MPI_BYTE, MPI_COMM_WORLD);
      return;
    }
    std::vector<int> starts(sizes.size());
    std::exclusive_scan(sizes.begin(), sizes.end(), starts.begin(), 0);
    MPI_Allgatherv(mine, size, MPI_BYTE, all, sizes.data(), starts.data(), MPI_BYTE, MPI_COMM_WORLD);
  }

  void reduce(std::span<double> values, bool to_sum) override {
    MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE,
                  to_sum ? MPI_SUM : MPI_MIN, MPI_COMM_WORLD);
  }

  // No exception may leave with a message on its way.
  void exchange(std::span<Message> messages) noexcept override {
    std::vector<MPI_Request> sends(messages.size());
    std::vector<std::vector<double>> outgoing(messages.size());
    for (std::size_t i = 0; i < messages.size(); ++i) {
      outgoing[i].swap(messages[i].values);
      MPI_Isend(outgoing[i].data(), static_cast<int>(outgoing[i].size()), MPI_DOUBLE, messages[i].peer, 0,
                MPI_COMM_WORLD, &sends[i]);
    }
    for (auto& [peer, values] : messages) {
      MPI_Status status;
      int count = 0;
      MPI_Probe(peer, 0, MPI_COMM_WORLD, &status);
      MPI_Get_count(&status, MPI_DOUBLE, &count);
      values.resize(count);
      MPI_Recv(values.data(), count, MPI_DOUBLE, peer, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    }
    MPI_Waitall(static_cast<int>(sends.size()), sends.data(), MPI_STATUSES_IGNORE);
  }

  std::string write(const std::string& file, std::int64_t offset, const Subarray& in_file,
                    const double* values, const Subarray& in_memory) override {
    MPI_File handle = MPI_FILE_NULL;
    int code = MPI_File_open(MPI_COMM_WORLD, file.c_str(), MPI_MODE_WRONLY, MPI_INFO_NULL, &handle);
    if (code != MPI_SUCCESS) return describe(code);
    const auto note = [&](int next) { code = code == MPI_SUCCESS ? next : code; };
    const Datatype to(in_file), from(in_memory);
    const int boxes = is_empty(in_file) ? 0 : 1;
    note(MPI_File_set_view(handle, offset, MPI_DOUBLE, to.get(), "native", MPI_INFO_NULL));
    // Not the collective write, in which Open MPI can lose the news of a full disk.
    MPI_Status status;
    int written = 0;
    note(MPI_File_write(handle, values, boxes, from.get(), &status));
    if (code == MPI_SUCCESS) MPI_Get_count(&status, from.get(), &written);
    note(MPI_File_sync(handle));
    note(MPI_File_close(&handle));
    if (code != MPI_SUCCESS) return describe(code);
    return written == boxes ? "" : "only a part was written; the disk may be full";
  }

 private:
  int rank_ = 0, size_ = 1, on_machine_ = 1;
};

}  // namespace

Transport* inward_start_mpi() { return new Mpi; }

}  // namespace inward

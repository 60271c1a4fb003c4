// A command's options, checked against its table and merged with its problem file.
#pragma once

#include <inward/inward.hpp>

#include <filesystem>
#include <optional>
#include <span>
#include <string_view>

#include "formats/table.hpp"
#include "runtime/journal.hpp"

namespace inward {

struct Voxels;

// One row of a command's table. Flags, problem files, Python keywords and --help all come from such tables.
struct OptionInfo {
  const char* name;
  const char* value;  // its placeholder in --help
  const char* help;
  bool repeats = false;
};

class Settings {
 public:
  // An unknown key is an error, unless it holds an array: a plugin's parameter may ask for that later.
  Settings(const Options& options, std::span<const OptionInfo> table, Journal& journal);

  // The same options, for a run with a journal of its own.
  Settings(const Settings& other, Journal& journal);

  // A path in the new value is relative to what the old one was.
  void replace(const std::string& key, const std::string& value);
  void replace(const std::string& key, Array value);
  // Takes over the record of the files that a copy has read.
  void adopt_inputs(const Settings& copy);

  bool has(const std::string& key) const {
    return texts_.contains(key) || arrays_.contains(key) || tables_.contains(key);
  }
  std::string text(const std::string& key, const std::string& otherwise = "") const;
  // Every value of an option that repeats.
  std::vector<std::string> texts(const std::string& key) const;
  double number(const std::string& key, double otherwise, double least, double most) const;
  long long integer(const std::string& key, long long otherwise, long long least, long long most) const;
  // The first choice is the default.
  std::string choice(const std::string& key, const std::vector<std::string>& choices) const;
  // Null if the option is absent or is text.
  std::shared_ptr<const Array> array(const std::string& key) const;
  // Null unless the option is a table in memory.
  const std::vector<Series>* table(const std::string& key) const;

  // A path within an option's value. It is relative to the problem file, if the option came from there.
  std::filesystem::path resolve(const std::string& key, const std::string& path) const;
  std::vector<std::filesystem::path> paths(const std::string& key) const;
  // The same, for a file that will be read and so must not be overwritten.
  std::filesystem::path input(const std::string& key, const std::string& path);
  const std::vector<std::filesystem::path>& inputs() const { return inputs_; }

  // Reads an array file with the options "delimiter", "decimal" and "header". A TIFF or NIfTI file sets
  // `voxels`.
  Array read_array_file(const std::filesystem::path& path,
                        std::shared_ptr<const Voxels>* voxels = nullptr) const;
  TableOptions table_options() const;

  // The options that were given as text, with input files by their absolute paths.
  std::map<std::string, std::vector<std::string>> given() const;
  // The keys that hold arrays and are not in the table.
  const std::vector<std::string>& extra_arrays() const { return extra_arrays_; }

  std::vector<std::string> array_keys() const;
  std::vector<std::string> option_names() const;

  Journal& journal() const { return *journal_; }

  // With --mpi, what decides the part of a field's file that this process reads.
  struct Split {
    int halo = 4;                     // in cells; enough for the default first-order schemes
    std::vector<std::uint64_t> grid;  // its shape, once that is known
  } split;

 private:
  void merge_problem_file(std::span<const OptionInfo> table);

  Journal* journal_;
  std::vector<OptionInfo> table_;
  std::map<std::string, std::vector<std::string>> texts_;
  std::map<std::string, std::shared_ptr<const Array>> arrays_;
  std::map<std::string, std::vector<Series>> tables_;
  std::map<std::string, std::filesystem::path> folders_, whole_files_;
  std::vector<std::filesystem::path> inputs_;
  std::vector<std::string> extra_arrays_;
};

}  // namespace inward

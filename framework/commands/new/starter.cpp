#include "commands/new/starter.hpp"

#include <fmt/format.h>
#include <inward/error.hpp>

#include <algorithm>
#include <cstdlib>
#include <map>

#include "formats/output.hpp"
#include "formats/text.hpp"
#include "options/words.hpp"
#include "platform/platform.hpp"
#include "plugin/plugin.hpp"

namespace inward {

namespace {

namespace fs = std::filesystem;
using Texts = std::map<std::string, std::string>;

constexpr std::string_view letters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";

std::string filled(const std::string& file_name, const Texts& values) {
  const Texts templates = {
#include "templates.inc"
  };
  std::string text = templates.at(file_name);
  for (const auto& [key, value] : values) {
    const std::string mark = fmt::format("@{}@", key);
    for (std::size_t at = text.find(mark); at != std::string::npos; at = text.find(mark, at + value.size())) {
      text.replace(at, mark.size(), value);
    }
  }
  return text;
}

// As one word of a shell command.
std::string word(const fs::path& path) {
  std::string text = path.string();
  if (text.find_first_not_of(fmt::format("{}0123456789+-_./", letters)) == std::string::npos) return text;
  std::string quoted = "'";
  for (const char letter : text) quoted += letter == '\'' ? "'\\''" : std::string(1, letter);
  return quoted + "'";
}

// "inward" if the shell would find this installation under that name.
std::string program_word(const fs::path& prefix) {
  const fs::path program = prefix / "bin" / "inward";
  const char* search_path = std::getenv("PATH");
  std::error_code ignored;
  for (const std::string& folder : split(search_path == nullptr ? "" : search_path, ':')) {
    const fs::path found = fs::path(folder) / "inward";
    if (fs::is_regular_file(found, ignored))
      return fs::equivalent(found, program, ignored) ? "inward" : word(program);
  }
  return word(program);
}

// Each has the exact solution at the distance d = 0.4 - r from a circle, or the exact depth in a square.
std::string trial_run(const std::string& kind, const std::string& name) {
  const std::string distance = "0.4-sqrt((x-0.5)^2+(y-0.5)^2)";
  if (kind == "integral") {
    return fmt::format(
        "--equation tukey-classic --integral {} --grid 32x32 \\\n  --exact '2*min(x,1-x)*min(y,1-y)'", name);
  }
  if (kind == "equation") {
    return fmt::format("--equation {0} --grid 128x128 \\\n  --domain '{1}' --exact '1-exp(-({1}))'", name,
                       distance);
  }
  return fmt::format("--equation eikonal --{0} {1} --grid 128x128 \\\n  --domain '{2}' --exact '{2}'", kind,
                     name, distance);
}

void require_free_name(const std::string& name, const fs::path& folder) {
  if (name.empty() || letters.find(name[0]) == std::string::npos ||
      name.find_first_not_of(fmt::format("{}0123456789-_", letters)) != std::string::npos) {
    throw Error(fmt::format("{} cannot name a plugin; start with a letter, and use letters, digits, - and _",
                            excerpt(name)));
  }
  std::error_code ignored;
  if (fs::exists(shipped_plugin_folder() / (name + platform::plugin_suffix), ignored)) {
    throw Error(fmt::format("a plugin that ships is named '{0}'; choose another name, such as my-{0}", name));
  }
  for (const char* target :
       {"all", "clean", "help", "install", "preinstall", "edit_cache", "rebuild_cache"}) {
    if (name == target)
      throw Error(fmt::format("CMake keeps the name '{0}' for itself; choose another, such as my-{0}", name));
  }
  if (fs::exists(fs::symlink_status(folder, ignored))) {
    throw Error(fmt::format("{} already exists, and is left as it is; choose another name", folder.string()));
  }
}

void write_folder(const fs::path& folder, const Texts& files) {
  std::error_code error;
  if (!fs::create_directory(folder, error)) {
    throw Error(fmt::format("the folder {} cannot be made: {}", folder.string(), error.message()),
                Status::failed);
  }
  try {
    for (const auto& [name, text] : files) write_whole(folder / name, text);
  } catch (const Error&) {
    for (const auto& file : files) fs::remove(folder / file.first, error);
    fs::remove(folder, error);
    throw;
  }
}

}  // namespace

std::string write_starter(const std::string& kind, const fs::path& given) {
  const std::vector<std::string> kinds = {"equation", "neighborhood", "stencil", "integral"};
  if (std::count(kinds.begin(), kinds.end(), kind) == 0) {
    throw Error(fmt::format("{} is no kind of plugin; {}", excerpt(kind), suggest(kind, kinds)));
  }
  const fs::path folder = given.has_filename() ? given : given.parent_path();
  const std::string name = folder.filename().string();
  require_free_name(name, folder);

  const fs::path prefix = shipped_plugin_folder().parent_path().parent_path();
  const auto commands = [&](const fs::path& source, const fs::path& build) {
    return fmt::format(
        "cmake -S {0} -B {1} -DCMAKE_PREFIX_PATH={2}\ncmake --build {1}\n{3} check {4}\n{3} solve "
        "--plugin-path {1} {5} --out {6}.png\n",
        word(source), word(build), word(prefix), program_word(prefix),
        word(build / (name + platform::plugin_suffix)), trial_run(kind, name), name);
  };
  const Texts values = {{"NAME", name},
                        {"KIND", kind},
                        {"PREFIX", prefix.string()},
                        {"COMMANDS", commands(".", "build")},
                        {"COMPILE", fmt::format("g++ -std=c++20 -O2 -shared -fPIC -I{0} {1}.cpp -o {1}.so",
                                                word(prefix / "include"), name)}};
  write_folder(folder, {{name + ".cpp", filled(kind + ".cpp", values)},
                        {"CMakeLists.txt", filled("CMakeLists.txt.in", values)},
                        {"README.md", filled("README.md.in", values)}});
  return commands(folder, folder / "build");
}

}  // namespace inward

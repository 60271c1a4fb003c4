// The only file that uses Boost.Program_options.
#include "cli/arguments.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/program_options.hpp>
#include <sstream>

#include "formats/text.hpp"
#include "options/words.hpp"

namespace inward {

namespace {

namespace po = boost::program_options;

constexpr unsigned help_width = 110;

po::options_description flags_of(const Command& command) {
  po::options_description flags("Options", help_width, help_width - 32);
  for (const OptionInfo& option : command.options) {
    const auto named = [&](std::string_view key) { return key == option.name; };
    if (std::any_of(command.arguments.begin(), command.arguments.end(), named)) continue;
    if (option.value == nullptr) {
      flags.add_options()(option.name, option.help);
    } else {
      flags.add_options()(
          option.name, po::value<std::string>()->value_name(option.value),
          fmt::format("{}{}", option.help, option.repeats ? "; may be repeated" : "").c_str());
    }
  }
  flags.add_options()("help,h", "print this help");
  return flags;
}

std::vector<po::option> scan(const Command& command, const std::vector<std::string>& words) {
  const po::options_description flags = flags_of(command);
  // An abbreviation that works today would break when an option is added.
  constexpr int style = po::command_line_style::unix_style & ~po::command_line_style::allow_guessing;
  try {
    return po::command_line_parser(words).options(flags).style(style).run().options;
  } catch (const po::unknown_option& error) {
    std::vector<std::string> names;
    for (const auto& flag : flags.options()) names.push_back("--" + flag->long_name());
    const std::string typed = error.get_option_name();
    throw Error(fmt::format("'inward {}' has no option {}; {}", command.name, excerpt(typed),
                            suggest(typed.substr(0, typed.find('=')), names)));
  } catch (const po::error& error) {
    throw Error(fmt::format("{}; see 'inward {} --help'", error.what(), command.name));
  }
}

}  // namespace

std::optional<Options> parse_arguments(const Command& command, const std::vector<std::string>& words) {
  if (std::find(words.begin(), words.end(), "--help") != words.end()) return std::nullopt;
  Options options;
  std::size_t position = 0;
  for (const po::option& option : scan(command, words)) {
    if (option.string_key == "help") return std::nullopt;
    const std::string value = option.value.empty() ? "on" : option.value.front();
    if (option.position_key < 0) {
      if (value.starts_with("--")) throw Error(fmt::format("--{} has no value", option.string_key));
      options.add(option.string_key, value);
    } else if (position < command.arguments.size()) {
      options.add(command.arguments[position++], value);
    } else {
      throw Error(fmt::format(
          "{} belongs to no flag; put quotes round a value with blanks, and see 'inward {} --help'",
          excerpt(value), command.name));
    }
  }
  return options;
}

std::string help_text(const Command& command) {
  std::ostringstream flags;
  flags << flags_of(command);
  return fmt::format("inward {}: {}\n\nUsage: inward {} {}\n\n{}\n{}", command.name, command.summary,
                     command.name, command.usage, flags.str(), command.details);
}

}  // namespace inward

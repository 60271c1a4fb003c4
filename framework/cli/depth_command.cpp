#include <inward/depth.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cli/command.hpp"
#include "cli/console.hpp"
#include "commands/depth/depth_options.hpp"
#include "commands/solve/report.hpp"
#include "formats/text.hpp"

namespace inward {
namespace {

// The report has the rest.
constexpr std::size_t most_columns_shown = 12, most_classes_shown = 20;

std::string line(const std::string& name, const std::string& text) {
  return fmt::format("{:<14}{}\n", name, text);
}

std::string counted(const Json& count, const char* thing) {
  return fmt::format("{} {}{}", count.dump(), thing, count == 1 ? "" : "s");
}

// A name as it is, unless it is long or has control characters.
std::string shown(const std::string& name) {
  const std::string quoted = excerpt(name);
  return quoted == fmt::format("'{}'", name) ? name : quoted;
}

std::string scale_of(const Json& group) {
  if (group["scale"] == "none") return "none: the data keep their own scale";
  if (group["scale"] == "columns") return "each column by its own spread, so units do not matter";
  return fmt::format("whitened, in {}, so units do not matter", counted(group["dimension"], "dimension"));
}

std::string place_of(const Json& place, const Json& columns) {
  std::vector<std::string> parts;
  for (std::size_t i = 0; i < std::min(columns.size(), most_columns_shown); ++i) {
    parts.push_back(fmt::format("{} = {:.8g}", shown(columns[i]), place[i].get<double>()));
  }
  if (columns.size() > parts.size()) parts.emplace_back("... (--report has all)");
  return fmt::to_string(fmt::join(parts, ", "));
}

std::string rows_of(const Json& rows, const std::string& depth) {
  std::vector<std::string> parts;
  for (const Json& row : rows) {
    // A label that is the row's number says nothing more.
    const std::string number = row["row"].dump(), label = row.value("label", "");
    parts.push_back(fmt::format("{}{} ({:.3g})", number,
                                label.empty() || label == number ? "" : fmt::format(" {}", excerpt(label)),
                                row[depth].get<double>()));
  }
  return fmt::format("row{} {}", parts.size() == 1 ? "" : "s", fmt::join(parts, ", "));
}

std::string exactness_of(const Json& part) {
  return part["halfspace"] == "exact" ? "exact" : "an upper bound";
}

std::string outliers_of(const Json& group) {
  const Json& rule = group["outlier_rule"];
  std::string count = group["outliers"].dump();
  if (rule.is_null()) return count;
  if (rule.contains("fence"))
    return fmt::format("{}, by a fence of {:g} times the bag", count, rule["fence"].get<double>());
  return fmt::format("{}, by {} distance, at {:g}% false alarms", count,
                     group["outlyingness"] == "mahalanobis" ? "robust Mahalanobis" : "Euclidean",
                     100 * rule["false_alarms"].get<double>());
}

std::string difference_of(const Json& difference) {
  const Json& correlation = difference["rank_correlation"];
  return fmt::format(
      "differ by {:.2g} on average and {:.2g} at most{}", difference["mean_absolute"].get<double>(),
      difference["greatest_absolute"].get<double>(),
      correlation.is_null() ? "" : fmt::format("; rank correlation {:.4f}", correlation.get<double>()));
}

std::string class_summary(const Json& group, const Json& report, const std::string& depth) {
  std::string text;
  if (!group["label"].is_null()) {
    text += '\n';
    text += line("class", fmt::format("{}, {}", shown(group["label"]), counted(group["rows"], "row")));
  }
  text += line("scale", scale_of(group));
  if (group["smoothed"] == true)
    text += line("density", "smoothed for pde_depth, since there are many columns");
  if (!report.contains("image")) text += line("median", place_of(group["median"], report["columns"]));
  if (const Json& tukey = group["tukey_median"]; !tukey.is_null()) {
    text += line("Tukey median", fmt::format("{} ({:.3g})", place_of(tukey["point"], report["columns"]),
                                             tukey["depth"].get<double>()));
  }
  text += line("deepest", rows_of(group["deepest"], depth));
  text += line("shallowest", rows_of(group["shallowest"], depth));
  text += line("outliers", outliers_of(group));
  text += line("half-space", "depth is " + exactness_of(group));
  return text + line("the depths", difference_of(group["pde_minus_halfspace"]));
}

std::string summary(const Json& report) {
  const std::string depth = report["options"]["rank-by"].get<std::string>() + "_depth";
  const Json& classes = report["classes"];
  std::string text = line("data", report.contains("image")
                                      ? fmt::format("{} of {}x{} pixels", counted(report["rows"], "image"),
                                                    report["image"][0].dump(), report["image"][1].dump())
                                      : fmt::format("{}, {}", counted(report["rows"], "row"),
                                                    counted(report["columns"].size(), "column")));
  if (report.contains("query")) {
    text += line("query",
                 fmt::format("{}, with {}; half-space depth is {}", counted(report["query"]["rows"], "row"),
                             counted(report["query"]["outliers"], "outlier"), exactness_of(report["query"])));
  }
  text += line("ranked by", depth);
  for (std::size_t i = 0; i < std::min(classes.size(), most_classes_shown); ++i) {
    text += class_summary(classes[i], report, depth);
  }
  if (classes.size() > most_classes_shown)
    text += fmt::format("\n--report has all {} classes\n", classes.size());
  return text;
}

Status run(const Options& options, const Observer& observer) {
  print_summary(summary(Json::parse(depth(options, observer).report)));
  return Status::done;
}

}  // namespace

Command depth_command() {
  return {
      "depth",
      "rank rows or images from the centre outward, and find their median and outliers",
      "DATA [OPTIONS]",
      R"(DATA is a table, or an array as .npy or IDX, gzipped or not. --out gives each row with four more columns:
  pde_depth        the solution of the depth PDE, as a share of the rows
  halfspace_depth  the least share of the rows in a closed half-space that holds this one
  rank             1 + the number of rows that are deeper, or as deep and less outlying
  outlier          1 outside the bagplot's fence or, above two dimensions, improbably far out; else 0
Where there is a list of choices, the first is the default.

Examples:
  Each row's depth, and a bagplot:
    inward depth faithful.csv --out depth.csv --plot bagplot.png
  Two columns, for each species by itself, ranked by the classical depth:
    inward depth flowers.csv --columns length,width --by species --rank-by halfspace --out depth.csv
  Without the IDs, with a code for missing values, and with each row's robust distance:
    inward depth survey.csv --exclude id --missing -9999 --add-columns outlyingness --out depth.csv
  New rows against the data:
    inward depth reference.csv --query new.csv --out scored.csv
  The most and the least typical images of each class:
    inward depth t10k-images-idx3-ubyte.gz --by t10k-labels-idx1-ubyte.gz --plot sheet.png
)",
      depth_options(),
      {"data"},
      run};
}

}  // namespace inward

// Columns, classes and queries in, and tables, pictures and reports out.
#include "formats/array_file.hpp"
#include "formats/text.hpp"
#include "samples.hpp"

// Fontconfig keeps its configuration until the process ends. NOLINTNEXTLINE(bugprone-reserved-identifier)
extern "C" __attribute__((visibility("default"))) const char* __lsan_default_suppressions() {
  return "leak:libfontconfig\n";
}

namespace {

using inward::read_bytes;

constexpr const char* shops =
    "name,kind,x,y\n"
    "a,p,0,0\nb,p,2,0\nc,p,0,2\nd,p,2,2\ne,p,1,1\n"
    "f,q,5,NA\n=g,q,5,6\nh,q,9,7\n";

// One 3 x 3 image for each grey level.
std::string idx_images(const std::string& levels) {
  std::string bytes("\0\0\x08\x03\0\0\0\0\0\0\0\3\0\0\0\3", 16);
  bytes[7] = static_cast<char>(levels.size());
  for (const char level : levels) bytes.append(9, level);
  return bytes;
}

}  // namespace

TEST_CASE("the output has every input row, with its text, and empty depths where a value is missing") {
  const ScratchFolder folder;
  const DepthRun run = depth_of(folder.file("shops.csv", shops),
                                {{"by", "kind"}, {"rank-by", "halfspace"}, {"out", folder / "out.csv"}});
  const std::string text = read_bytes(folder / "out.csv");
  CHECK(text.starts_with("name,kind,x,y,pde_depth,halfspace_depth,rank,outlier\na,p,0,0,0.2,0.2,2,0\n"));
  CHECK(text.ends_with(",0.6,1,0\nf,q,5,,,,,\n'=g,q,5,6,0.5,0.5,1,0\nh,q,9,7,0.5,0.5,1,0\n"));
  CHECK(run.told.warned("1 of 8 rows has a missing value"));
  CHECK(run.told.text("classes/0/median") == "[1.0,1.0]");
  CHECK(run.told.number("classes/0/deepest/0/row") == 5);
  CHECK(run.told.number("classes/1/shallowest/0/row") == 7);
}

TEST_CASE("columns are picked by name, number or range") {
  const Flags quick{{"effort", 0.1}};
  const auto with = [&](const char* columns) {
    return depth_of(example("trees.csv"), {{"columns", columns}, quick[0]});
  };
  CHECK(same(with("Height,Volume"), with("2-3")));
  CHECK(same(with("Girth,2,3"), depth_of(example("trees.csv"), quick)));
  CHECK_REFUSED(with("Heigt"), "did you mean 'Height'");
  CHECK_REFUSED(with("4"), "has no column '4'");
  CHECK_REFUSED(with("1,Girth"), "twice");
}

TEST_CASE("a slip in a column of numbers is refused, unless the column is not used") {
  const ScratchFolder folder;
  const std::string file = folder.file("t.csv", "x,y,z\n1,5,a\n7,2,b\n3,4O,c\n2,8,d\n9,1,e\n4,3,f\n");
  CHECK_REFUSED(depth_of(file), "line 4");
  CHECK_REFUSED(depth_of(file, {{"columns", "x,z"}}), "'z' holds text");
  CHECK(depth_of(file, {{"columns", "x"}}).rank == Numbers{5, 4, 2, 3, 6, 1});  // ties go by the mean, 4.33
}

TEST_CASE("row numbers and a row of totals are pointed out") {
  const ScratchFolder folder;
  const std::string file = folder.file("t.csv", "id,x,y\n1,5,1\n2,2,NA\n3,4,0.5\n4,8,3\n5,19,4.5\n");
  CHECK(depth_of(file).told.warned("column 'id' goes up by 1"));
  CHECK(depth_of(file, {{"columns", "x,y"}}).told.warned("the last row is the sum of the others"));
}

TEST_CASE("a query's columns and classes are matched by name, and the output holds its rows") {
  const ScratchFolder folder;
  const std::string data = folder.file("shops.csv", shops);
  const auto ask = [&](const char* text) {
    return depth_of(data,
                    {{"by", "kind"}, {"query", folder.file("new.csv", text)}, {"out", folder / "out.npy"}});
  };
  CHECK(ask("y,x,kind\n1,1,p\n1,1,q\n6,5,q\n").query.halfspace_depth == Numbers{0.6, 0, 0.5});
  CHECK(inward::read_array(folder / "out.npy").shape == Shape{3, 4});
  CHECK_REFUSED(ask("y,x,kind\n1,1,r\n"), "class 'r'");
  CHECK_REFUSED(ask("y,kind\n1,p\n"), "has no column 'x'");
  CHECK_REFUSED(ask("y,x\n1,1\n"), "--query-by");
}

TEST_CASE("a table in memory is read as a file is") {
  inward::Options options;
  options.set("data", std::vector<inward::Series>{{"x", {1, 5, 2, 8}}, {"kind", {}, {"a", "a", "a", "b"}}});
  const Numbers expected{1. / 3, 1. / 3, 2. / 3, 1};
  CHECK(run_depth(options.set("by", "kind")).halfspace_depth == expected);
  options.set("by", std::vector<inward::Series>{{"class", {}, {"u", "u", "u", "v"}}});
  CHECK(run_depth(options).halfspace_depth == expected);
}

TEST_CASE("gzipped IDX images keep their scale, and take their classes from a file") {
  const ScratchFolder folder;
  const std::string images = folder.file("images.gz", gzipped(idx_images("acbxzy")));
  const Flags flags{{"by", folder.file("labels", std::string("\0\0\x08\x01\0\0\0\6\7\7\7\2\2\2", 14))},
                    {"out", folder / "out.csv"},
                    {"plot", folder / "sheet.svg"}};
  const DepthRun run = depth_of(images, flags);
  CHECK(run.rank == Numbers{2, 2, 1, 2, 2, 1});
  CHECK(run.told.text("classes/0/scale") == "none");
  CHECK(read_bytes(folder / "out.csv").starts_with("row,class,pde_depth,halfspace_depth,rank,outlier\n1,7,"));
  CHECK_SAYS(read_bytes(folder / "sheet.svg"), "shallowest");
  CHECK_REFUSED(depth_of(images, {{"by", folder.file("few.txt", "1\n2\n")}}), "labels for 6 rows");
}

TEST_CASE("the picture suits the number of columns") {
  const ScratchFolder folder;
  const auto picture = [&](const char* columns, const char* name) {
    depth_of(example("trees.csv"), {{"columns", columns}, {"effort", 0.1}, {"plot", folder / name}});
    return read_bytes(folder / name);
  };
  CHECK_SAYS(picture("1", "p.svg"), "Girth");
  CHECK_SAYS(picture("1,2", "p.svg"), "Height");
  CHECK_SAYS(picture("1-3", "p.svg"), "first principal component");
  CHECK(picture("1,2", "p.png").starts_with("\x89PNG"));
}

TEST_CASE("a run can be repeated from its report, and on its own output") {
  const ScratchFolder folder;
  const DepthRun first = depth_of(
      example("trees.csv"), {{"effort", 0.1}, {"report", folder / "run.json"}, {"out", folder / "out.csv"}});
  CHECK(same(run_depth(support::options_of({{"config", folder / "run.json"}})), first));
  CHECK(same(depth_of(folder / "out.csv", {{"effort", 0.1}}), first));
}

TEST_CASE("a bad output is found before anything is written") {
  const ScratchFolder folder;
  const std::string data = folder.file("shops.csv", shops), out = folder / "out.csv";
  CHECK_THROWS_AS(depth_of(data, {{"out", data}}), inward::Error);
  CHECK_THROWS_AS(depth_of(data, {{"out", out}, {"plot", folder / "none/p.png"}}), inward::Error);
  CHECK_REFUSED(depth_of(data, {{"out", out}, {"plot", folder / "p.pdf"}}), ".png or .svg");
  CHECK_REFUSED(depth_of(data, {{"out", folder / "p.png"}}), "--plot");
  CHECK(read_bytes(data) == shops);
  CHECK(folder.entries() == 1);
}

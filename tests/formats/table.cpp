#include "formats/table.hpp"

#include <cmath>

#include "fixtures.hpp"
#include "formats/array_file.hpp"
#include "formats/csv.hpp"

using namespace inward;

namespace {

Table table(std::string_view text, const TableOptions& options = {}) {
  return parse_table(text, "t", options);
}

Numbers numbers(std::string_view text, const TableOptions& options = {}) {
  return table_to_array(table(text, options), "t").values;
}

}  // namespace

TEST_CASE("a table reads the same however it was saved") {
  for (const std::string text : {
           "x,y\n1.5,2\n-3,4.25\n5,6\n",
           "x;y\n1,5;2\n-3;4,25\n5;6",
           "x\ty\n1,5\t2\n-3\t4,25\n5\t6\n",
           "x|y\n1.5|2\n-3|4.25\n5|6\n",
           "  x   y\n 1.5  2\n-3\t\t4.25  \n 5 6 # last\n",
           "x y\n1,5 2\n-3 4,25\n5 6\n",
           "x, y\n1.5, 2\n\u22123, 4.25\n+5, 0.6D+01\n",
           "\"x\",\"y\"\n\"1,5\",\"2\"\n\"-3\",\"4,25\"\n\"5\",\"6\"\n",
           "sep=;\nx;y\n1.5;2\n-3;4.25\n5;6\n",
           "x,y,\n1.5,2,\n-3,4.25,\n5,6\n",
           "x,y\n1.5,2,\n-3,4.25,\n5,6,\n",
           ",,\n,x,y\n,1.5,2\n,-3,4.25\n,5,6\n",
           "Survey of 2024\n\nx,y\n1.5,2\n\n,\n-3,4.25 # odd\n# 7,8\n5,6\n\n",
           "Survey,\nx,y\n1.5,2\n-3,4.25\n5,6\n",
           "Survey, north\nx,y\n1.5,2\n-3,4.25\n5,6\n",
           "Table 1\nx y\n1.5 2\n-3 4.25\n5 6\n",
           "x,y\n[m],[s]\n1.5,2\n-3,4.25\n5,6\n",
           "# x y\n1.5 2\n-3 4.25\n5 6\n",
           ",x,y\n0,1.5,2\n1,-3,4.25\n2,5,6\n",
           "Unnamed: 0,x,y\n0,1.5,2\n1,-3,4.25\n2,5,6\n",
           "\"\",\"x\",\"y\"\n\"a\",1.5,2\n\"b\",-3,4.25\n\"c\",5,6\n",
           "\"x\" \"y\"\n\"7\" 1.5 2\n\"3\" -3 4.25\n\"9\" 5 6\n",
           "x\ty\n1\t1.5\t2\n2\t-3\t4.25\n3\t5\t6\n",
       }) {
    CAPTURE(text);
    const Table read = table(text);
    CHECK(table_to_array(read, "t").values == Numbers{1.5, 2, -3, 4.25, 5, 6});
    CHECK(read.has_header);
    CHECK(read.columns.back().name == "y");
  }
}

TEST_CASE("a table without a header keeps its first row") {
  for (const std::string text :
       {"1.5,2\n3,4\n", "1,5;2\n3;4\n", "1,5 2,0\n3,0 4,0\n", "A title\n1.5,2\n3,4\n"}) {
    CAPTURE(text);
    CHECK(!table(text).has_header);
    CHECK(numbers(text) == Numbers{1.5, 2, 3, 4});
  }
  CHECK(table("a,1\nb,2\n").rows == 2);
  CHECK(table("NA,1\n2,3\n").rows == 2);
  CHECK(table("1,2\nNaN,NaN\nNaN,NaN\n").rows == 3);
  CHECK(table("NaN\nNaN\n").rows == 2);
  CHECK(numbers("7") == Numbers{7});
}

TEST_CASE("columns may be named by numbers") {
  CHECK(numbers(",0,1\n0,5,6\n1,7,8\n2,9,1\n3,2,3\n") == Numbers{5, 6, 7, 8, 9, 1, 2, 3});
  CHECK(numbers(",0,1\n0,5,6\n1,7,8\n") == Numbers{5, 6, 7, 8});
  CHECK(table("id,2019,2020\n1,5,6\n2,7,8\n").rows == 2);
  CHECK(table("0,1\n5,6\n").warnings.size() == 1);
  CHECK(numbers("0,1\n5,6\n", {.header = true}) == Numbers{5, 6});
}

TEST_CASE("labels keep their blanks, quotes and line breaks, and rows know their lines") {
  const Table read = table("name,x\n\"a, \"\"b\"\"\nc\",1\n\nflat #3,2\n5\" nail,3\n");
  CHECK(read.columns[0].text == std::vector<std::string>{"a, \"b\"\nc", "flat #3", "5\" nail"});
  CHECK(read.lines == Shape{2, 5, 6});
  CHECK(table("name,x\nItem 1234,5\nItem 1235,6\n").columns[1].values == Numbers{5, 6});
  CHECK(table("Item 12\t3.5\nItem 13\t4.5\n").columns.size() == 2);
}

TEST_CASE("the usual spellings of a missing value are NaN") {
  for (const std::string word : {"", "NA", "n/a", "NaN", "NULL", "None", "#N/A", "<NA>", "?", ".", "-"}) {
    CAPTURE(word);
    const Numbers values = numbers("x,y\n1,2\n" + word + ",4\n5,6\n");
    REQUIRE(values.size() == 6);
    CHECK(std::isnan(values[2]));
  }
}

TEST_CASE("marks for thousands are read where they cannot be decimal marks") {
  CHECK(numbers("x;y\n1.234,5;2.000\n") == Numbers{1234.5, 2000});
  CHECK(numbers("x,y\n\"1,234.5\",\"2,000\"\n") == Numbers{1234.5, 2000});
  CHECK(numbers("x;y\n1 234,5;2'000\n") == Numbers{1234.5, 2000});
  CHECK_REFUSED(numbers("x;y\n1,234;5\n"), "t, line 2: '1,234'");
  CHECK(numbers("x;y\n1,234;5\n", {.decimal = ','}) == Numbers{1.234, 5});
  CHECK(numbers("x;y\n1,234;5\n", {.decimal = '.'}) == Numbers{1234, 5});
  CHECK_REFUSED(numbers("x;y\n1,5;2,5\n3.333;4,5\n"), "t, line 3: '3.333'");
  CHECK_REFUSED(numbers("x;y\n1.5;2.5\n3,333;4.5\n"), "t, line 3: '3,333'");
}

TEST_CASE("one column with decimal commas is told from two columns, or the reader asks") {
  CHECK(numbers("x\n1,5\n2\n3,25\n") == Numbers{1.5, 2, 3.25});
  CHECK(numbers("1,05\n2,5\n") == Numbers{1.05, 2.5});
  CHECK(numbers("x,y\n1,05\n2,5\n") == Numbers{1, 5, 2, 5});
  CHECK_REFUSED(numbers("x\n1,5\n2,5\n"), "--decimal comma");
  CHECK(numbers("x\n1,5\n2,5\n", {.decimal = ','}) == Numbers{1.5, 2.5});
  CHECK_REFUSED(numbers("x,y\n1,5,2,5\n3,5,4,5\n"), "semicolons");
}

TEST_CASE("a stray word is reported wherever it stands") {
  CHECK_REFUSED(numbers("x,y\n1,2\n3,oops\n5,6\n"), "t, line 3: 'oops' in column 'y'");
  CHECK_REFUSED(numbers("x,y\n1,oops\n3,4\n5,6\n"), "t, line 2: 'oops'");
  CHECK_REFUSED(numbers("x\noops\n3\n5\n"), "t, line 2: 'oops'");
  CHECK_REFUSED(numbers("1,oops\n3,4\n5,6\n"), "t, line 1");
  CHECK_REFUSED(numbers("x,y\n1,2\n#DIV/0!,4\n5,6\n"), "t, line 3");
  CHECK(!table("x,y\n1,2%\n3,4%\n").columns[1].problem.empty());
  CHECK(table("x,y\n1,a\n3,b\n").columns[1].problem.empty());
  CHECK_REFUSED(numbers("x,y\n1,a\n3,b\n"), "column 'y' holds text");
}

TEST_CASE("a damaged table is refused at the line") {
  CHECK_REFUSED(table("x,y\n1,2\n3,4\n5\n"), "t, line 4");
  CHECK_REFUSED(table("1,2\n3,4\n5,6,7\n"), "t, line 3");
  CHECK_REFUSED(table("1,2\n3,4,5\n6,7,8\n"), "t, line 1");
  CHECK_REFUSED(table("1,2,\n3,4\n5,6,7\n8,9,1\n"), "t, line 2");
  CHECK_REFUSED(table("x,y\n1,2\n3,\"4\n5,6\n"), "t, line 3: a quote");
  CHECK_REFUSED(table("x,y\n"), "no rows");
  CHECK_REFUSED(table("\n# nothing\n"), "no rows");
}

TEST_CASE("options are read from the flags' words") {
  CHECK(parse_table_options("tab", "comma", "no").delimiter == '\t');
  CHECK(!parse_table_options("", "", "").header);
  CHECK_REFUSED(parse_table_options("", "dot", ""), "--decimal takes point or comma");
}

TEST_CASE("Fisher's irises have their published mean sepal length") {
  const Table iris = read_table(INWARD_DATA "/iris.csv");
  double sum = 0;
  for (const double length : iris.columns[0].values) sum += length;
  CHECK(iris.rows == 150);
  CHECK(sum / 150 == doctest::Approx(5.843333));
}

TEST_CASE("written text cannot run as a formula, and numbers stay numbers") {
  const Table out{
      .rows = 4,
      .has_header = true,
      .columns = {{.name = "=name", .numeric = false, .text = {"@SUM(A1)", "-1.5", "a,\"b\"", ""}},
                  {.name = "x", .values = {-1.5, 0.1, 100000, NAN}}}};
  CHECK(encode_csv(out) == "'=name,x\n'@SUM(A1),-1.5\n-1.5,0.1\n\"a,\"\"b\"\"\",100000\n\"\",\n");
  CHECK(table(encode_csv(out)).rows == 4);
}

TEST_CASE("a written matrix reads back exactly") {
  const Numbers values{NAN, NAN, 1.0 / 3, -1e-300, INFINITY, 2.5e17};
  for (const Shape& shape : {Shape{3, 2}, Shape{6, 1}, Shape{1, 6}}) {
    const Array read = parse_array(encode_csv_matrix(shape, values), "t");
    REQUIRE(read.shape == shape);
    CHECK(std::isnan(read.values[1]));
    CHECK(std::equal(values.begin() + 2, values.end(), read.values.begin() + 2));
  }
  CHECK(parse_array(encode_csv_matrix(Shape{2, 2}, Numbers{-0.0, 1, 2, 3}), "t").shape == Shape{2, 2});
  CHECK_REFUSED(encode_csv_matrix(Shape{1, 2, 3}, values), ".npy");
}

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

TEST_CASE("a line that begins with # is a row where it fits a column of text, and a doubt is a warning") {
  const auto rows_and_warnings = [](const char* text) {
    return Shape{table(text).rows, table(text).warnings.size()};
  };
  CHECK(rows_and_warnings("id,h\n#101,1\nA2,2\n# a note, in prose\n#107,3\nA4,4\n") == Shape{4, 0});
  CHECK(rows_and_warnings("colour,h\n#ff0000,1\n#00ff00,2\n#0000ff,3\n") == Shape{3, 0});
  CHECK(rows_and_warnings("#ff0000 1 4\n#00ff00 2 5\n") == Shape{2, 0});
  CHECK(rows_and_warnings("id,h\n101,1\n#102,2\n103,3\n") == Shape{3, 1});
  CHECK(rows_and_warnings("name,h\nAl,1\n#Bo,2\nCy,3\n") == Shape{3, 1});
  CHECK(rows_and_warnings("name,h\nAl,1\n# Bo,2\nCy,3\n") == Shape{2, 1});
  CHECK(rows_and_warnings("x,y\n1.5,1\n#2.5,2\n3,3\n") == Shape{2, 1});
  CHECK(rows_and_warnings("#x,y\n1.5,1\n# 2.5,2\n#say \"no\n3,3\n") == Shape{2, 0});
}

TEST_CASE("a row of empty cells is kept, or its line is given") {
  CHECK(table("x,y\n1,2\n,\n3,4\n", {.verbatim = true}).lines == Shape{2, 3, 4});
  for (const char* text : {"x,y\n1,2\n,\n3,4\n", "x\n1\n\n3\n", "x,y\n1,2\n,\n"})
    CHECK(table(text).warnings.at(0).starts_with("t, line 3: an empty row"));
  CHECK(table("x,y\n1,2\n\n3,4\n\n").warnings.empty());
}

TEST_CASE("years name the columns, and other numbers that may do so get a warning") {
  for (const char* text :
       {"country,2019,2020\nA,1.5,2\nB,3,4\n", "country,2000,2010\nA,15000,21000\nB,16000,20000\n"}) {
    CHECK(table(text).rows == 2);
    CHECK(table(text).columns[0].name == "country");
  }
  for (const char* text : {"country,2019,2020\nA,1,2\nB,3000,4000\nC,5,2\nD,2500,3500\n",
                           "nm,400,450,500\nA,1,2,3\nB,4,2,1\n", "2019,2020\n1,2\n3,4\n"})
    CHECK(table(text).warnings.at(0).ends_with("give --header yes"));
  CHECK(table("name,a,b\nAl,2000,1950\nBo,5,6\nCy,7,8\n").rows == 3);
  CHECK(table("Al,1950,2001\nBo,1960,1999\nCy,1940,2010\n").rows == 3);
}

TEST_CASE("the lines of a header are joined") {
  const auto names = [](const std::string& head) {
    const Table read = table(head + "p,1,2,3,4\nq,5,6,7,9\nr,2,1,4,4\n");
    std::string all;
    for (const Column& column : read.columns) all += column.name + "|";
    return read.rows == 3 ? all : "";
  };
  CHECK(names("id,a,b,c,d\n,m,s,m,s\n") == "id|a m|b s|c m|d s|");
  CHECK(names(",L,,R,\nid,x,y,x,y\n") == "id|L x|L y|R x|R y|");
  CHECK(names(",L,L,R,R\n,x,y,x,y\nid,,,,\n") == "id|L x|L y|R x|R y|");
  CHECK(names(",2019,2019,2020,2020\nid,x,y,x,y\n") == "id|2019 x|2019 y|2020 x|2020 y|");
  CHECK(names(",x,x,y,y\nid,2019,2020,2019,2020\n") == "id|x 2019|x 2020|y 2019|y 2020|");
}

TEST_CASE("numbers are read as a spreadsheet formats them") {
  CHECK(numbers("x,y\n5%,$5\n-12.5%,\"$1,200\"\n50 %,($3.50)\n") ==
        Numbers{0.05, 5, -0.125, 1200, 0.5, -3.5});
  CHECK(numbers("x;y\n5,5 \u20ac;1\n7 \u20ac;2\n") == Numbers{5.5, 1, 7, 2});
  CHECK(numbers("5%,1\n6%,2\n") == Numbers{0.05, 1, 0.06, 2});
  CHECK(numbers("x,y\n\"4,907\",171.1\n12,3\n") == Numbers{4907, 171.1, 12, 3});
  CHECK_REFUSED(numbers("x,y\n\"4,907\",171\n12,3\n"), "--decimal");
  CHECK_REFUSED(numbers("x,y\n5%,1\n0.06,2\n"), "the same symbol");
  CHECK_REFUSED(numbers("x,y\n$5,1\n\u00a36,2\n"), "the same symbol");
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
  CHECK(!table("x,y\n1,2 kg\n3,4 kg\n").columns[1].problem.empty());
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

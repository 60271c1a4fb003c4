// No row is lost, and no cell is changed, on the way from a table to its scores.
#include <sys/stat.h>

#include <thread>

#include "formats/npy.hpp"
#include "formats/text.hpp"
#include "samples.hpp"

namespace {

struct Scored : DepthRun {
  std::string out;
};

Scored scored(const std::string& text, const Flags& flags = {}) {
  const ScratchFolder folder;
  const DepthRun run = depth_of(folder.file("t.csv", text), flags + Flags{{"out", folder / "out.csv"}});
  return {run, inward::read_bytes(folder / "out.csv")};
}

}  // namespace

TEST_CASE("rows whose IDs begin with # are scored, and named in the report") {
  for (const char* text :
       {"id,h,w\n101,1,1\n#102,5,1\n# a note\n103,1,5\n104,5,5\n#107,3,3\n108,3,4.5\n",
        "id,h,w\nA101,1,1\n#102,5,1\n# a note\nA103,1,5\nA104,5,5\n#107,3,3\nA108,3,4.5\n"}) {
    const Scored run = scored(text);
    CHECK(run.rank.size() == 6);
    CHECK(run.told.text("columns") == R"(["h","w"])");
    CHECK(run.told.text("classes/0/deepest/0/label") == "#107");
    CHECK_SAYS(run.out, "\n\"#102\",5,1,");
  }
}

TEST_CASE("cells that are not analysed come back as they were written") {
  const Scored run =
      scored("id,share,note,x\n007,5%,\" a \",1.50\n1e5,-7%,=1+1,2\n1234567890123456789,NA,b,3\n",
             {{"columns", "x"}});
  for (const char* row : {"\n007,5%,\" a \",1.50,", "\n1e5,-7%,'=1+1,2,", "\n1234567890123456789,NA,b,3,"})
    CHECK_SAYS(run.out, row);
  CHECK_SAYS(scored("a;x\n-1,50;1,50\n2,5;2,5\n", {{"exclude", "a"}}).out, "\n\"-1,50\",1.5,");
}

TEST_CASE("classes are told apart as text, and may come from several columns") {
  const std::string text = "version,os,x\n1.1,a,1\n1.10,a,2\n1.1,b,3\n1.10,a,4\n";
  const Scored run = scored(text, {{"by", "version"}});
  CHECK(run.told.text("classes/1/label") == "1.10");
  CHECK(run.told.warned("are two classes"));
  const ScratchFolder folder;
  const Scored both = scored(
      text, {{"by", "version,os"}, {"query", folder.file("q.csv", "os,x,version\na,3,1.10\nb,3,1.1\n")}});
  CHECK(both.halfspace_depth == Numbers{1, 0.5, 1, 0.5});
  CHECK(both.query.halfspace_depth == Numbers{0.5, 1});
  CHECK(depth_of(Array{{2}, {1, 2}}, {{"by", folder.file("l.txt", "1.1\n1.10\n")}}).halfspace_depth ==
        Numbers{1, 1});
  CHECK_REFUSED(depth_of(Array{{2}, {1, 2}}, {{"by", Array{{2}, {1e18, 1}}}}), "as text");
}

TEST_CASE("a row of empty cells keeps its place") {
  const Scored run = scored("x,y\n1,2\n,\n3,5\n4,1\n");
  REQUIRE(run.rank.size() == 4);
  CHECK(std::isnan(run.rank[1]));
  CHECK(run.told.warned("the first is row 2"));
}

TEST_CASE("the user's codes for missing values are words or numbers, and are written back") {
  const Scored run = scored("x,y\nunk,unk\n1,2\n-9999.0,3\n3,5\n4,1\n", {{"missing", "-9999,unk"}});
  CHECK(run.told.warned("2 of 5 rows have a missing value"));
  CHECK_SAYS(run.out, "\n-9999.0,3,,,,\n");
  CHECK(std::isnan(depth_of(Array{{3}, {1, -99, 2}}, {{"missing", "-99"}}).rank[1]));
}

TEST_CASE("IDs, years and flags get a warning unless they were asked for") {
  const std::string text =
      "PatientID,seen,smoker,x\n71,2019,0,1.5\n12,2021,1,2\n55,2019,1,7\n90,2020,0,3\n31,2020,0,4\n";
  const Scored run = scored(text);
  for (const char* words :
       {"'PatientID' looks like an ID", "'seen' looks like a year", "'smoker' looks like a 0/1 flag"})
    CHECK(run.told.warned(words));
  CHECK(!scored(text, {{"columns", "seen,x"}}).told.warned("looks like"));
  CHECK(scored(text, {{"exclude", "1-3"}}).told.text("columns") == R"(["x"])");
  CHECK_REFUSED(scored(text, {{"exclude", "smokr"}}), "did you mean 'smoker'");
}

TEST_CASE("a column is found by any line of its header") {
  const std::string text = "name,height,weight\n,cm,kg\na,170,60\nb,180,85\nc,160,70\n";
  for (const char* name : {"height", "cm", "height cm"})
    CHECK(scored(text, {{"columns", name}}).told.text("columns") == R"(["height cm"])");
}

TEST_CASE("the outlyingness is a column only when it is asked for") {
  CHECK(scored("x\n1\n2\n4\n").out.starts_with("x,pde_depth,halfspace_depth,rank,outlier\n"));
  CHECK(scored("x\n1\n2\n4\n", {{"add-columns", "outlyingness"}})
            .out.starts_with("x,pde_depth,halfspace_depth,rank,outlier,outlyingness\n"));
}

TEST_CASE("an array from a pipe is read as a file is") {
  const ScratchFolder folder;
  const Array sample = gaussian(20, 2);
  REQUIRE(mkfifo((folder / "pipe").c_str(), 0600) == 0);
  const std::jthread writer(
      [&] { folder.file("pipe", gzipped(inward::encode_npy(sample.shape, sample.values))); });
  CHECK(same(depth_of(folder / "pipe"), depth_of(sample)));
}

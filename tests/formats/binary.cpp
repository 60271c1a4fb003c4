#include <cmath>

#include "fixtures.hpp"
#include "formats/array_file.hpp"
#include "formats/idx.hpp"
#include "formats/npy.hpp"
#include "formats/vtk.hpp"

using namespace inward;
using namespace std::string_literals;

namespace {

std::string npy(const std::string& dtype, const std::string& shape, const std::string& data,
                bool fortran = false, char version = 1) {
  const std::string header = "{'descr': '" + dtype + "', 'fortran_order': " + (fortran ? "True" : "False") +
                             ", 'shape': " + shape + ", }\n";
  return "\x93NUMPY"s + version + '\0' + static_cast<char>(header.size()) +
         std::string(version == 1 ? 1 : 3, '\0') + header + data;
}

double scalar(const std::string& dtype, const std::string& data) {
  return parse_npy(npy(dtype, "()", data), "a").values.at(0);
}

}  // namespace

TEST_CASE(".npy elements of every type have the values that two's complement and IEEE 754 give them") {
  CHECK(scalar("|b1", "\1") == 1);
  CHECK(scalar("|i1", "\xFF") == -1);
  CHECK(scalar("|u1", "\xFF") == 255);
  CHECK(scalar("<i2", "\xFE\xFF") == -2);
  CHECK(scalar(">u2", "\1\2") == 258);
  CHECK(scalar(">i4", "\xFF\xFF\xFF\xFD") == -3);
  CHECK(scalar("<u4", "\0\0\0\x80"s) == 0x1p31);
  CHECK(scalar("<i8", "\0\0\0\0\0\0\0\x80"s) == -0x1p63);
  CHECK(scalar(">u8", "\x80\0\0\0\0\0\0\0"s) == 0x1p63);
  CHECK(scalar(">f2", "\xC1\0"s) == -2.5);
  CHECK(scalar(">f2", "\0\1"s) == 0x1p-24);
  CHECK(scalar(">f2", "\x7C\0"s) == INFINITY);
  CHECK(scalar("<f4", "\0\0\xC0\x3F"s) == 1.5);
  CHECK(scalar(">f8", "\x3F\xF8\0\0\0\0\0\0"s) == 1.5);
}

TEST_CASE("Fortran order becomes C order in every version of .npy") {
  for (const char version : {1, 2, 3}) {
    const Array array =
        parse_npy(npy("|u1", "(2, 3, 2)", "\0\6\2\10\4\12\1\7\3\11\5\13"s, true, version), "a");
    CHECK(array.shape == Shape{2, 3, 2});
    CHECK(array.values == Numbers{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11});
  }
}

TEST_CASE("a header that claims more than its file holds is refused") {
  CHECK_REFUSED(parse_npy(npy("<f8", "(100000000000,)", "12345678"), "a"), "cut short");
  CHECK_REFUSED(parse_npy(npy("|u1", "(4294967296, 4294967296)", ""), "a"), "cut short");
  CHECK_REFUSED(parse_idx("\0\0\x08\2\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF"s, "a"), "cut short");
  CHECK_REFUSED(parse_idx("\0\0\x08\3\0\0"s, "a"), "cut short");
}

TEST_CASE("arrays of no real numbers are refused") {
  CHECK_REFUSED(scalar("<c16", std::string(16, 'x')), "'<c16'");
  CHECK_REFUSED(scalar("|O", "x"), "'|O'");
  CHECK_REFUSED(parse_npy(npy("<f8", "(0, 3)", ""), "a"), "no values");
}

TEST_CASE("written .npy is aligned and reads back") {
  const Numbers values{1.5, -2, 1e-300};
  const std::string bytes = encode_npy(Shape{3}, values);
  CHECK(bytes.size() == 128 + 24);
  CHECK(bytes.find("'shape': (3,)") != std::string::npos);
  CHECK(parse_npy(bytes, "a").values == values);
}

TEST_CASE("a file's content decides its format, gzipped or not") {
  const ScratchFolder folder;
  const auto idx = folder.file("data.gz", gzipped("\0\0\x0B\2\0\0\0\1\0\0\0\2\1\0\xFF\xFF"s));
  CHECK(read_array(idx).shape == Shape{1, 2});
  CHECK(read_array(idx).values == Numbers{256, -1});
  CHECK(content_kind(npy("|u1", "(1,)", "\1"), "a.csv") == FileKind::npy);
  CHECK(read_array(folder.file("a.csv.gz", gzipped("1,2\n3,4\n"))).shape == Shape{2, 2});
  CHECK_REFUSED(read_array(folder.file("a.npy", "1,2\n")), "no .npy file");
}

TEST_CASE("VTK grids have x fastest") {
  const Shape shape{2, 2};
  const Numbers first{0.25, 1e6}, spacing{0.5, 2}, values{0, 2, -2, 0};
  const std::string zero(7, '\0');
  const std::string legacy = encode_vtk_grid(shape, first, spacing, {{{"arrival time", values}}});
  CHECK(legacy.find("DIMENSIONS 2 2 1\nORIGIN 0.25 1000000 0\nSPACING 0.5 2 1\n") != std::string::npos);
  CHECK(legacy.find("SCALARS arrival%20time double") != std::string::npos);
  CHECK(legacy.find("\xC0" + zero + '\x40' + zero) != std::string::npos);
  const std::string xml = encode_vti(shape, first, spacing, {{{"a<b", values}}});
  CHECK(xml.find("Name=\"a&#60;b\"") != std::string::npos);
  CHECK(xml.find(zero + '\xC0' + zero + '\x40') != std::string::npos);
}

TEST_CASE("VTK clouds have a vertex for each point, in at most three dimensions") {
  const Array points{{2, 2}, {0, 1, 2, 3}};
  CHECK(encode_vtk_cloud(points, {{{"u", Numbers{5, 6}}}}).find("CELLS 2 4\n") != std::string::npos);
  CHECK(encode_vtp(points, {{{"u", Numbers{5, 6}}}}).find("NumberOfVerts=\"2\"") != std::string::npos);
  CHECK_REFUSED(encode_vtp({{1, 4}, {0, 1, 2, 3}}, {{{"u", Numbers{5}}}}), "up to 3 dimensions");
}

"""Writes small valid files of each format into FOLDER/READER/, for the fuzzers to start from."""

import gzip
import pathlib
import struct
import sys
import zlib


def tables():
    texts = [
        'x,y,name\n1.5,2,"a ""b"""\n-3,NA,c # d\n5e1,6,é\n',
        "sep=;\nTitle\r\n;x;y\r\n0;1,5;1.234,5\r\n1;#N/A;4 000\r\n",
        '"x" "y"\n"1" 1 2\n"2" 3 4%\n',
        "# x\ty\n1\t2\t\n3\t4\n",
        "x\n[m]\n1,05\n2\n",
    ]
    return [text.encode(code) for text in texts for code in ("utf-8", "utf-16", "utf-32-be", "cp1252")]


def problems():
    text = "# a disc\ngrid = 8x8 # coarse\n--out = 'a b.npy'\nrhs = “1”\n"
    return [text.encode("utf-8-sig"), text.encode("utf-16-le"), gzip.compress(text.encode())]


def npy(dtype, fortran, version):
    header = repr({"descr": dtype, "fortran_order": fortran, "shape": (2, 3)}).encode()
    length = struct.pack("<H" if version == 1 else "<I", len(header))
    return b"\x93NUMPY" + bytes([version, 0]) + length + header + bytes(range(6 * int(dtype[2:])))


def idx(code, size):
    return struct.pack(">HBBII", 0, code, 2, 2, 3) + bytes(range(6 * size))


def png(kind, channels, depth):
    def chunk(name, data):
        return struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))

    rows = b"".join(b"\0" + bytes([i // 3]) * (channels * depth) for i in range(8))
    palette = chunk(b"PLTE", bytes(range(12))) + chunk(b"tRNS", b"\0\x80") if kind == 3 else b""
    header = chunk(b"IHDR", struct.pack(">IIBBBBB", 8, 8, depth, kind, 0, 0, 0))
    return b"\x89PNG\r\n\x1a\n" + header + palette + chunk(b"IDAT", zlib.compress(rows)) + chunk(b"IEND", b"")


seeds = {
    "table": tables(),
    "problem_file": problems(),
    "npy": [npy(t, f, v) for t in ("|b1", ">i2", "<f2", "<f8") for f in (False, True) for v in (1, 3)],
    "idx": [idx(8, 1), idx(11, 2), idx(13, 4), idx(14, 8)],
    "png": [png(0, 1, 1), png(0, 1, 16), png(2, 3, 8), png(3, 1, 2), png(4, 2, 8), png(6, 4, 16)],
}
for reader, files in seeds.items():
    folder = pathlib.Path(sys.argv[1], reader)
    folder.mkdir(parents=True, exist_ok=True)
    for number, data in enumerate(files):
        (folder / f"seed{number}").write_bytes(data)

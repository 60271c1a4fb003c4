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


def tiff(order, description, bits=8, samples=1, tiled=False, compression=1):
    """Two pages of 16 x 16 pixels, which share their data."""
    data = bytes(16 * 2 * bits * samples)
    data = zlib.compress(data) if compression == 8 else data
    text = description.encode() + bytes(5 + (len(data) + len(description) + 1) % 2)
    ratio = 8 + len(data) + len(text)
    tags = {256: 16, 257: 16, 258: bits, 259: compression, 262: 2 if samples > 2 else 1, 277: samples, 339: 1}
    tags |= {322: 16, 323: 16, 324: 8, 325: len(data)} if tiled else {273: 8, 278: 16, 279: len(data)}
    entries = [(tag, 4, 1, value) for tag, value in tags.items()]
    entries += [(270, 2, len(text), 8 + len(data)), (282, 5, 1, ratio)]
    page = struct.pack(order + "H", len(entries))
    page += b"".join(struct.pack(order + "HHII", *entry) for entry in sorted(entries))
    head = (b"II" if order == "<" else b"MM") + struct.pack(order + "HI", 42, ratio + 8) + data + text
    second = struct.pack(order + "I", ratio + 8 + len(page) + 4)
    return head + struct.pack(order + "II", 5, 2) + page + second + page + bytes(4)


def tiffs():
    ome = (
        '<OME><Pixels SizeZ="2" SizeC="1" PhysicalSizeX="2" PhysicalSizeZ="3" PhysicalSizeZUnit="nm"/></OME>'
    )
    return [
        tiff("<", "ImageJ=1\nimages=2\nslices=2\nunit=um\nspacing=2\n"),
        tiff(">", ome, bits=16, tiled=True, compression=8),
        tiff("<", '{"shape": [2, 16, 16], "truncated": true}', bits=1),
        tiff(">", "", samples=3, compression=8),
    ]


def nifti(order, version, datatype, size):
    header = bytearray(352 if version == 1 else 544)
    dim, pixdim = (3, 2, 3, 2, 1, 1, 1, 1), (1, 0.5, 1, 2)
    if version == 1:
        fields = [(0, "i", 348), (40, "8h", *dim), (70, "h", datatype), (76, "4f", *pixdim)]
        fields += [(108, "3f", 352, 2, 1), (252, "2h", 1, size % 2), (344, "4s", b"n+1")]
    else:
        fields = [(0, "i4s", 540, b"n+2"), (12, "h", datatype), (16, "8q", *dim), (104, "4d", *pixdim)]
        fields += [(168, "q2d", 544, 2, 1), (344, "2i", 1, size % 2)]
    for place, form, *values in fields:
        struct.pack_into(order + form, header, place, *values)
    return bytes(header) + bytes(range(12 * size))


seeds = {
    "table": tables(),
    "problem_file": problems(),
    "npy": [npy(t, f, v) for t in ("|b1", ">i2", "<f2", "<f8") for f in (False, True) for v in (1, 3)],
    "idx": [idx(8, 1), idx(11, 2), idx(13, 4), idx(14, 8)],
    "tiff": tiffs(),
    "nifti": [nifti(o, v, *t) for o in "<>" for v in (1, 2) for t in ((2, 1), (4, 2), (16, 4))],
    "png": [png(0, 1, 1), png(0, 1, 16), png(2, 3, 8), png(3, 1, 2), png(4, 2, 8), png(6, 4, 16)],
}
for reader, files in seeds.items():
    folder = pathlib.Path(sys.argv[1], reader)
    folder.mkdir(parents=True, exist_ok=True)
    for number, data in enumerate(files):
        (folder / f"seed{number}").write_bytes(data)

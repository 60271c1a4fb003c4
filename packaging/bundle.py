"""Copies into an unpacked wheel the libraries that it takes from a conda environment, and a font.

Usage: bundle.py PACKAGE ENVIRONMENT

auditwheel cannot do this alone. It does not see Cairo, which is opened at run time, and it leaves out
libstdc++, of which most systems have an older one than the compiler's.
"""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

from elftools.elf.elffile import ELFFile
from elftools.elf.gnuversions import GNUVerDefSection, GNUVerNeedSection
from elftools.elf.hash import ELFHashTable

# Every manylinux system has these. There must be one unwinder in a process, and libgcc_s is that.
LEFT_TO_THE_SYSTEM = {"libgcc_s.so.1", "libz.so.1"}
# framework/pictures/png_canvas.cpp opens this under its private name, and looks for the font beside it.
CAIRO, FONT = "libcairo.so.2", "fonts/DejaVuSans.ttf"
# The prefixes of libstdc++'s symbol versions, and ours in their place, which are as long.
PRIVATE_VERSIONS = {b"GLIBCXX_": b"INWARDX_", b"CXXABI_": b"INWABI_"}


def run(*words: str | Path) -> str:
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True).stdout


def is_binary(file: Path) -> bool:
    return file.is_file() and file.read_bytes().startswith(b"\x7fELF")


def private_name(library: str) -> str:
    return library.replace(".so", "-inward.so", 1)


def rename_versions(elf: ELFFile, data: bytearray) -> None:
    """Binds our code to our libstdc++, and all other code to the system's, whichever was loaded first."""
    strings = next(section["sh_offset"] for section in elf.iter_sections() if section.name == ".dynstr")

    def rename(name: int, hash_at: int) -> None:
        start = strings + name
        for public, private in PRIVATE_VERSIONS.items():
            if data.startswith((public, private), start):
                data[start : start + len(private)] = private
                digest = ELFHashTable.elf_hash(bytes(data[start : data.index(0, start)]))
                data[hash_at : hash_at + 4] = digest.to_bytes(4, "little")

    for section in elf.iter_sections():
        at = section["sh_offset"]
        if isinstance(section, GNUVerDefSection):
            for definition, names in section.iter_versions():
                rename(next(names)["vda_name"], at + 8)  # vd_hash
                at += definition["vd_next"]
        elif isinstance(section, GNUVerNeedSection):
            for library, needs in section.iter_versions():
                need_at = at + library["vn_aux"]
                for need in needs:
                    rename(need["vna_name"], need_at)  # vna_hash
                    need_at += need["vna_next"]
                at += library["vn_next"]


def weaken_unique_symbols(elf: ELFFile, data: bytearray) -> None:
    """The loader shares a unique symbol whatever its version, which would mix two libstdc++'s locales."""
    unique, weak = 10, 2
    symbols = next(elf.iter_sections("SHT_DYNSYM"))
    start = symbols["sh_offset"]
    for info in range(start + 4, start + symbols["sh_size"], symbols["sh_entsize"]):  # st_info
        if data[info] >> 4 == unique:
            data[info] = weak << 4 | data[info] & 15


def isolate_runtime(binary: Path) -> None:
    data = bytearray(binary.read_bytes())
    with binary.open("rb") as stream:
        elf = ELFFile(stream)
        rename_versions(elf, data)
        weaken_unique_symbols(elf, data)
    binary.write_bytes(data)


def copy_licences(files: set[Path], environment: Path, folder: Path) -> None:
    """From the conda packages that these files of the environment came in."""
    for record in environment.glob("conda-meta/*.json"):
        package = json.loads(record.read_text())
        if files.isdisjoint(environment / file for file in package["files"]):
            continue
        own = folder / f"{package['name']}-{package['version']}"
        own.mkdir(parents=True)
        (own / "SPDX").write_text(package["license"] + "\n")
        texts = Path(package["extracted_package_dir"], "info", "licenses")
        if texts.is_dir():
            shutil.copytree(texts, own, dirs_exist_ok=True)


def bundle(package: Path, environment: Path) -> None:
    folder = package / "lib" / "bundled"
    waiting = [file for file in package.rglob("*") if is_binary(file)]
    sources = {environment / FONT}
    folder.mkdir()
    shutil.copy(environment / FONT, folder)

    def copy(library: str) -> None:
        source, own = (environment / "lib" / library).resolve(), folder / private_name(library)
        if not own.exists():
            run("strip", "--strip-unneeded", "-o", own, source)
            sources.add(source)
            waiting.append(own)

    copy(CAIRO)
    while waiting:
        binary = waiting.pop()
        isolate_runtime(binary)
        for library in run("patchelf", "--print-needed", binary).split():
            if library not in LEFT_TO_THE_SYSTEM and (environment / "lib" / library).exists():
                copy(library)
                run("patchelf", "--replace-needed", library, private_name(library), binary)
        if binary.parent == folder:
            run("patchelf", "--set-soname", binary.name, binary)
        paths = [f"$ORIGIN/{os.path.relpath(place, binary.parent)}" for place in (folder, package / "lib")]
        run("patchelf", "--force-rpath", "--set-rpath", ":".join(paths), binary)
    copy_licences(sources, environment, package / "share" / "licences")
    shutil.copytree(environment / "share" / "nifticlib", package / "share" / "licences" / "nifticlib")


if __name__ == "__main__":
    bundle(*(Path(argument).resolve() for argument in sys.argv[1:]))

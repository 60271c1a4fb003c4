"""What a user does after `pip install`, in an empty folder."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np

import inward


def run(*words):
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True).stdout


def refusal(*arguments, **options):
    try:
        inward.solve(*arguments, grid=(8, 8), **options)
    except (inward.Error, ZeroDivisionError) as error:
        return str(error)
    raise AssertionError("it was not refused")


def drawn_with_column(name):
    Path("table.csv").write_text(f"{name},y\n0,0\n4,0\n0,4\n4,4\n1,2\n3,1\n2,2\n")
    done = subprocess.run("inward depth table.csv --plot table.png".split(), check=True, capture_output=True)
    assert b"fontconfig" not in done.stderr.lower()
    return Path("table.png").read_bytes()


package = inward.prefix()
assert package.is_relative_to(sys.prefix)
assert (package / "py.typed").exists() and (package / "_core.pyi").exists()
assert all(Path(plugin["file"]).is_relative_to(package.resolve()) for plugin in inward.plugins())

x, y = (np.mgrid[:48, :48] + 0.5) / 48
exact = 0.4 - np.hypot(x - 0.5, y - 0.5)
u = inward.solve("eikonal", domain=exact, spacing=1 / 48).u
assert np.abs(u - exact)[exact > 0].max() < 1 / 48
assert list(inward.depth([3, 1, 2, 4]).halfspace_depth) == [0.5, 0.25, 0.5, 0.25]

np.save("disc.npy", exact)
run(*"inward solve --equation eikonal --domain disc.npy --box 0:1 --out u.npy --out u.png".split())
assert np.allclose(np.load("u.npy"), u)
assert Path("u.png").read_bytes().startswith(b"\x89PNG")
assert inward.__version__ in run(sys.executable, "-m", "inward", "--version")
assert subprocess.run(["inward", "solve", "--no-such-flag"], capture_output=True).returncode == 2

np.save("ball.npy", np.linalg.norm(np.mgrid[-5:6, -5:6, -5:6], axis=0) < 4)
for file in ("ball.tif", "ball.nii.gz"):
    written = inward.solve("eikonal", domain="ball.npy", out=file).u
    assert np.array_equal(inward.solve("eikonal", domain=file, inside="nonzero").u, written)

# With no font, or with a box for each letter, these would be one picture.
assert drawn_with_column("left") == drawn_with_column("left") != drawn_with_column("felt")

# Exceptions come from the host, from muparser, from a plugin and from Python.
assert "no-such" in refusal("no-such")
assert "1 +* x" in refusal("eikonal", rhs="1 +* x")
assert "+*" in refusal("front:speed=1+*kappa")
assert "zero" in refusal(lambda x, p, t: 1 / 0)

assert str(package.resolve()) in run("inward", "new", "equation", "mine")
if not shutil.which("g++"):
    sys.exit()

source = Path("mine/mine.cpp")
reading = 'decay(setup.real("decay")) {'
assert reading in source.read_text()
refusing = (
    'std::ostringstream text; text << "not " << decay; if (decay == 7.5) throw std::domain_error(text.str());'
)
source.write_text("#include <sstream>\n" + source.read_text().replace(reading, reading + refusing))
run("cmake", "-S", "mine", "-B", "mine/build", f"-DCMAKE_PREFIX_PATH={package}")
run("cmake", "--build", "mine/build")
run("inward", "check", *Path("mine/build").glob("*.so"))
assert "mine" in [plugin["name"] for plugin in inward.plugins(plugin_path="mine/build")]
assert inward.solve("mine", grid=(16, 16), plugin_path="mine/build").u.min() > 0
assert "not 7.5" in refusal("mine:decay=7.5", plugin_path="mine/build")
words = "inward solve --equation mine:decay=7.5 --grid 8x8 --plugin-path mine/build".split()
assert "not 7.5" in subprocess.run(words, capture_output=True, text=True).stderr

# A C++ program catches the library's exception with the system's libstdc++.
example = package / "share/doc/inward/examples/library"
run("cmake", "-S", example, "-B", "library", f"-DCMAKE_PREFIX_PATH={package}")
run("cmake", "--build", "library")
assert abs(float(run("library/distance")) - 0.8) < 0.01
done = subprocess.run(
    "library/distance", env=os.environ | {"INWARD_SIMD": "?"}, capture_output=True, text=True
)
assert done.returncode == 2 and "INWARD_SIMD must be" in done.stderr

# Some Python packages make the system's libstdc++ global before inward is loaded.
first = "import ctypes; ctypes.CDLL('libstdc++.so.6', ctypes.RTLD_GLOBAL); import inward;"
assert (
    run(sys.executable, "-c", first + "print(inward.depth([3, 1, 2]).halfspace_depth.max() > 0.6)")
    == "True\n"
)

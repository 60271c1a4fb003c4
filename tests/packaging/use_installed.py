"""What a user does after `pip install`, in an empty folder."""

import subprocess
import sys
from pathlib import Path

import numpy as np

import inward


def run(*words):
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True).stdout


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

assert str(package.resolve()) in run("inward", "new", "equation", "mine")
run("cmake", "-S", "mine", "-B", "mine/build", f"-DCMAKE_PREFIX_PATH={package}")
run("cmake", "--build", "mine/build")
run("inward", "check", *Path("mine/build").glob("*.so"))
assert "mine" in [plugin["name"] for plugin in inward.plugins(plugin_path="mine/build")]
assert inward.solve("mine", grid=(16, 16), plugin_path="mine/build").u.min() > 0

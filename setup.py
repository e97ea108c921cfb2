"""For pip: builds with make, against the SLEPc that make finds, and puts the results inside the package."""
import os
import re
import shutil
import subprocess
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

SOURCE = Path(__file__).resolve().parent
# The loader wants the soname, PETSc the plain name, and a wheel holds no links.
PARTS = ("bin/zolo-eigs", "lib/libzolo.so", "lib/libzolo.so.0")


class BuildWithMake(build_ext):  # type: ignore[misc]
    def run(self) -> None:
        build = SOURCE / os.environ.get("BUILD", "build")
        make = ["make", "--no-print-directory", "-C", str(SOURCE), f"BUILD={build}"]
        subprocess.run([*make, "all", "TARGET=zolo-eigs"], check=True)
        built = Path(self.build_lib, "zolo", "_built")
        shutil.rmtree(built, ignore_errors=True)
        for scalar in subprocess.check_output([*make, "-s", "scalars"], text=True).split():
            subprocess.run(["cmake", "--install", build / scalar, "--strip", "--component", "binaries", "--prefix",
                            self.build_temp], check=True)
            for part in PARTS:
                (built / scalar / part).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(Path(self.build_temp, "lib/zolo", scalar, part), built / scalar / part)


setup(
    version=re.findall(r"project\(zolo VERSION (\S+)", (SOURCE / "CMakeLists.txt").read_text())[0],
    ext_modules=[Extension("zolo._built", [])],  # marks the wheel as one for this platform
    cmdclass={"build_ext": BuildWithMake},
    options={"build": {"build_base": "build/pip"}},
)

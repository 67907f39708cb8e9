"""Running the same system in fuzzylite's program and in pyfuzzylite."""

import shutil
import subprocess

import numpy as np
import pytest

import fuzzycream as fc
from workloads import run


class Fuzzylite:
    """Debian's fuzzylite 6, which samples an output at 100 points, on the rows `x`."""

    def __init__(self, system, x, folder):
        if not shutil.which("fuzzylite"):
            pytest.skip("fuzzylite is not installed")
        self._folder, self._count = folder, len(x)
        self._fis, self._rows, self._fll = (folder / name for name in ("s.fis", "in.fld", "s.fll"))
        fc.write_fis(system, self._fis)
        self._fll.unlink(missing_ok=True)
        np.savetxt(self._rows, x)

    def results(self):
        """Load the .fis file and evaluate the rows, in a new process."""
        path = self._folder / "out.fld"
        self._export(path, "fld", "-d", self._rows, "-dheader", "false")
        return np.loadtxt(path, ndmin=2)[:, -1]

    def own_format(self):
        """The path of the system in fuzzylite's own language."""
        if not self._fll.exists():
            self._export(self._fll, "fll")
        return self._fll

    def seconds_a_row(self):
        """By its own benchmark command, which times evaluation apart from loading."""
        command = ["fuzzylite", "benchmark", self.own_format(), self._rows, "3"]
        output = subprocess.run(command, check=True, capture_output=True, text=True).stdout
        # Its last line ends: evaluations, unit, sum, mean, deviation, and each run's time.
        evaluations, unit, _, _, _, *runs = output.split()[-8:]
        assert (int(evaluations), unit) == (self._count, "nanoseconds")
        return float(np.median(np.array(runs, float))) / 1e9 / self._count

    def _export(self, path, kind, *options):
        files = ["-i", self._fis, "-if", "fis", "-o", path, "-of", kind]
        run(["fuzzylite", *files, "-decimals", 9, *options])


def pyfuzzylite(path):
    """A function from rows to results, which passes them as arrays; None if it is not installed."""
    try:
        import fuzzylite
    except ImportError:
        return None
    engine = fuzzylite.FllImporter().from_file(path)

    def evaluate(x):
        engine.input_values = x
        engine.process()
        return engine.output_values[:, 0]

    return evaluate

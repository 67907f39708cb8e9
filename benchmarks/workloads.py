"""Systems and helpers that the benchmarks share."""

import itertools
import os
import subprocess
import sys

import numpy as np

import fuzzycream as fc
from samples import triangles

FUZZYCREAM = [sys.executable, "-m", "fuzzycream"]
# What a child process needs in its environment to compile as on a processor without AVX-512.
AVX2 = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx,+avx2,+fma,+bmi2"}
_LAUNCHER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def run(command, **environment):
    subprocess.run(
        list(map(str, command)), check=True, capture_output=True, env=os.environ | environment
    )


def peak_megabytes(command):
    """Through a small launcher, since a child's peak starts at the size of its parent."""
    report = subprocess.run(
        [sys.executable, "-c", _LAUNCHER, *map(str, command)], check=True, capture_output=True
    )
    return int(report.stdout) / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def full_table(inputs, terms, structured=True):
    """Triangles on 0–1. The consequent is the mean of the terms, or else random."""
    rules = np.array(list(itertools.product(range(1, terms + 1), repeat=inputs)))
    random = np.random.default_rng(0).integers(1, terms + 1, len(rules))
    consequents = rules.mean(axis=1).round() if structured else random
    variables = [triangles(f"x{n}", terms) for n in range(inputs)]
    return fc.System(variables, triangles("y", terms), np.column_stack([rules, consequents]))


def ma_with_triangles(model):
    """Ma's 186,624 rules on triangular sets, which every peer has."""
    rules = model.system.definition.rule_list
    variables = [triangles(c.id, len(c.levels), (0, 100)) for c in model.conditions]
    return fc.System(variables, triangles("y", 4, (-5.3, 0)), rules.as_array())

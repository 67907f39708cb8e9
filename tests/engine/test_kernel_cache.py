"""The cache of compiled kernels is never stale, and heals when it is damaged."""

import errno
import importlib
import inspect
import os
import pkgutil
import shutil
import sys
from pathlib import Path

import numba
import pytest

import fuzzycream as fc
from fuzzycream.engine import kernels
from fuzzycream.engine.kernels import jit

PACKAGE = Path(fc.__file__).parent


def compiled_files(function, seen):
    """The package's files that hold a function, or any function that it names."""
    function = getattr(function, "py_func", function)
    if not inspect.isfunction(function) or function in seen:
        return set()
    seen.add(function)
    file, names = Path(function.__code__.co_filename), function.__code__.co_names
    if PACKAGE not in file.parents:
        return set()
    named = [function.__globals__.get(name) for name in names]
    named += [
        getattr(each, name, None) for each in named if inspect.ismodule(each) for name in names
    ]
    return {file}.union(*(compiled_files(each, seen) for each in named))


@pytest.fixture
def copy(tmp_path, monkeypatch):
    """A copy of the package, which the checksum reads in place of the real one."""
    shutil.copytree(PACKAGE, tmp_path / "fuzzycream", ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(jit, "_ROOT", tmp_path)
    return lambda file: tmp_path / "fuzzycream" / file.relative_to(PACKAGE)


def test_a_change_to_any_compiled_file_changes_the_checksum(copy):
    checked = 0
    for found in pkgutil.walk_packages(kernels.__path__, f"{kernels.__name__}."):
        for function in vars(importlib.import_module(found.name)).values():
            name = getattr(getattr(function, "py_func", function), "__qualname__", "")
            if "_checksum_" in name and function.__module__ == found.name:
                own = copy(Path(inspect.getfile(getattr(function, "py_func", function))))
                for file in map(copy, compiled_files(function, set())):
                    source = file.read_bytes()
                    assert name.endswith(jit.source_checksum(own))
                    file.write_bytes(source + b"\n")
                    jit._read.cache_clear()
                    assert not name.endswith(jit.source_checksum(own)), (name, file)
                    file.write_bytes(source)
                    jit._read.cache_clear()
                    checked += 1
    assert checked > 25


def test_a_missing_file_is_not_skipped(copy):
    copy(PACKAGE / "engine/kernels/lanes.py").unlink()
    with pytest.raises(FileNotFoundError):
        jit.source_checksum(copy(PACKAGE / "engine/kernels/diagram.py"))


@pytest.fixture
def fresh_kernel(tmp_path, monkeypatch):
    """Load a small kernel as a new process would. Say whether it had to be compiled."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "tiny.py").write_text("def double(x):\n    return 2 * x\n")

    def compiles():
        sys.modules.pop("tiny", None)
        double = jit.kernel(importlib.import_module("tiny").double)
        assert double(21) == 42
        return bool(double.stats.cache_misses)

    return compiles


def flip_a_bit(data):
    middle = len(data) // 3
    return data[:middle] + bytes([data[middle] ^ 1]) + data[middle + 1 :]


def spoil_a_name(data):
    return data.replace(b"tiny", b"t\0ny")


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize(
    "damage",
    [lambda data: b"", lambda data: data[:40], lambda data: data[::-1], flip_a_bit, spoil_a_name],
)
def test_a_damaged_cache_heals(fresh_kernel, tmp_path, pattern, damage):
    assert fresh_kernel()
    [file] = tmp_path.rglob(pattern)
    file.write_bytes(damage(file.read_bytes()))
    assert fresh_kernel()
    assert not fresh_kernel()


def test_a_full_disk_costs_only_the_cache(fresh_kernel, tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", full)
        assert fresh_kernel()
    assert not [file for file in (tmp_path / "cache").rglob("*") if file.is_file()]
    assert fresh_kernel()
    assert not fresh_kernel()


@pytest.mark.parametrize("terminal", [True, False])
def test_a_terminal_is_told_once_of_the_wait(fresh_kernel, monkeypatch, capsys, caplog, terminal):
    caplog.set_level("WARNING", "fuzzycream")
    monkeypatch.setattr(jit._NOTICE, "shown", False)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    assert fresh_kernel()
    shutil.rmtree(numba.config.CACHE_DIR)
    assert fresh_kernel()
    assert capsys.readouterr().err.count("compiling") == terminal

"""A spare copy of the kernel machinery is upgraded and damaged, as an installation can be."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import terrain

CALLEE = """
from terrain._core.kernels.jit import kernel

@kernel
def factor():
    return 2
"""
CALLER = """
from terrain._core.kernels.jit import kernel
from terrain.callee import factor

@kernel
def scaled(value):
    return factor() * value
"""
PROGRAM = "from terrain.caller import scaled; print(scaled(10), len(scaled.stats.cache_hits))"


def python(program, folder=None, **variables):
    environment = {key: value for key, value in os.environ.items() if not key.startswith("NUMBA_")} | variables
    return subprocess.run([sys.executable, "-c", program], cwd=folder, env=environment, capture_output=True, text=True)


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    package = tmp_path_factory.mktemp("installation") / "terrain"
    shutil.copytree(Path(terrain.__file__).parent / "_core", package / "_core", ignore=shutil.ignore_patterns("*.nb*"))
    for name, text in (("__init__", ""), ("callee", CALLEE), ("caller", CALLER)):
        (package / f"{name}.py").write_text(text)
    assert python(PROGRAM, package.parent).stdout.split() == ["20", "0"]
    return package


@pytest.fixture
def package(compiled, tmp_path):
    return shutil.copytree(compiled, tmp_path / "terrain")


def test_a_change_to_what_a_kernel_calls_compiles_it_again(package):
    assert python(PROGRAM, package.parent).stdout.split() == ["20", "1"]
    (package / "callee.py").write_text(CALLEE.replace("return 2", "return 300"))
    assert python(PROGRAM, package.parent).stdout.split() == ["3000", "0"]
    assert len(list(package.glob("__pycache__/caller.*.nbi"))) == 1


def test_damaged_files_are_compiled_again_and_replaced(package):
    (code,), (index,) = package.glob("__pycache__/caller.*.nbc"), package.glob("__pycache__/callee.*.nbi")
    code.write_bytes(code.read_bytes()[:900] + bytes(64) + code.read_bytes()[964:])
    index.write_bytes(b"")
    assert python(PROGRAM, package.parent).stdout.split() == ["20", "0"]
    assert python(PROGRAM, package.parent).stdout.split() == ["20", "1"]


def test_switching_the_compiler_off_is_refused_by_name(tmp_path):
    program = "from terrain._cli import main; main('build srmbm --size 33 -o a.npy'.split())"
    result = python(program, tmp_path, NUMBA_DISABLE_JIT="1")
    assert result.returncode == 2
    assert result.stderr.startswith("error: NUMBA_DISABLE_JIT")


def test_a_caller_keeps_its_exit_handlers_and_its_status():
    result = python(
        "import atexit, runpy, sys\n"
        "atexit.register(print, 'bye')\n"
        "sys.argv = ['terrain', '--version']\n"
        "try: runpy.run_module('terrain', run_name='__main__')\n"
        "except SystemExit: sys.exit(3)"
    )
    assert (result.returncode, result.stdout.split()[-1]) == (3, "bye")

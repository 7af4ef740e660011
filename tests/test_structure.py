"""The layout: who imports whom, what a language holds, and what gets installed."""

import ast
import json
import os
import re
import shutil
import subprocess
import sys
import zipfile
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

from tests.support.command import ROOT, read_notes
from tutti.languages.common.grammar import build_tables
from tutti.languages.common.tables import grammar_of
from tutti.languages.registry import LANGUAGES

FOLDERS = ("shell", "languages", "synth", "scores")
SHAPE = "__init__ words lexer tree parser language highlight outline"


def imports(path):
    package = ".".join(("tutti", *path.relative_to(ROOT).parent.parts))
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            assert node.level or not module.startswith("tutti"), f"{path}: not a relative import"
            yield from (f"{module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize(
    ("folder", "allowed"),
    [("synth", {"synth"}), ("languages", {"synth", "languages"}), ("shell", set(FOLDERS))],
)
def test_imports_run_one_way(folder, allowed):
    seen = set()
    for path in (ROOT / folder).rglob("*.py"):
        for name in imports(path):
            parts = name.split(".")
            if parts[0] == "tutti":
                seen.add(parts[1])
                if folder == parts[1] == "languages" and parts[2] in LANGUAGES:
                    assert path.relative_to(ROOT).parts[1] == parts[2], f"{path} imports {name}"
    assert seen == allowed


def modules():
    paths = (path for folder in FOLDERS for path in (ROOT / folder).rglob("*.py"))
    names = {".".join(("tutti", *p.relative_to(ROOT).with_suffix("").parts)): p for p in paths}
    return {name.removesuffix(".__init__"): path for name, path in names.items()}


def test_no_imports_run_in_a_circle_but_for_a_languages_own_recursion():
    known, graph = modules(), {}
    for module, path in known.items():
        used = {name if name in known else name.rpartition(".")[0] for name in imports(path)}
        stage = module.rpartition(".")[0]
        if re.match(rf"tutti\.languages\.({'|'.join(LANGUAGES)})\.", stage):  # within one stage
            used = {name for name in used if not name.startswith(stage)}
        graph[module] = used.intersection(known) - {module}
    assert "tutti.shell.engine.dispatch" in graph["tutti.shell.engine.engine"]
    TopologicalSorter(graph).prepare()  # which names any circle


def test_the_shell_knows_no_language_by_name_and_sets_no_field_of_the_engine():
    for path in (ROOT / "shell").rglob("*.py"):
        for name in imports(path):
            assert not name.startswith(tuple(f"tutti.languages.{n}." for n in LANGUAGES)), path
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            assert not (isinstance(node, ast.Constant) and node.value in tuple(LANGUAGES)), path
            if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store):
                owner = ast.unparse(node.value).rpartition(".")[2].lstrip("_")
                assert owner not in ("engine", "host", "playback", "definitions", "loops"), path


@pytest.mark.parametrize("name", LANGUAGES)
def test_a_language_has_the_common_shape_and_fresh_tables(name):
    folder = ROOT / "languages" / name
    wanted = {"help.txt", "tables.json", *(f"{module}.py" for module in SHAPE.split())}
    assert wanted <= set(os.listdir(folder))
    fresh = build_tables(grammar_of(LANGUAGES[name]))  # which refuses a conflict
    assert json.loads((folder / "tables.json").read_text()) == fresh, "run `make tables`"


def test_a_wheel_holds_every_file_and_renders_outside_the_checkout(tmp_path):
    source = tmp_path / "source"
    for folder in FOLDERS:
        shutil.copytree(
            ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__")
        )
    shipped = {
        f"tutti/{p.relative_to(source).as_posix()}" for p in source.rglob("*") if p.is_file()
    }
    for name in ("setup.cfg", "pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", "dist", source]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(Path("dist").iterdir())) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info/" not in name} == shipped
        wheel.extractall("installed")
    # -S keeps the checkout's own installation out of reach.
    path = os.pathsep.join(["installed", *(p for p in sys.path if p.endswith("site-packages"))])
    render = [sys.executable, "-S", "-m", "tutti.shell", "render", "minuet", "-o", "out.mid"]
    subprocess.run(render, check=True, env=os.environ | {"PYTHONPATH": path})
    assert len(read_notes("out.mid")) > 100

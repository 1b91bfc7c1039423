import ast
import shutil
import subprocess
import sys
import zipfile

import pytest

from needs import PROJECT

PARTS = ("datasets", "algorithms", "reports", "bench")


def parts_imported_by(file):
    package = ["stepbench", *file.relative_to(PROJECT).parent.parts]
    for node in ast.walk(ast.parse(file.read_bytes())):
        if isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else []
            paths = [
                [*base, *filter(None, (node.module or "").split(".")), alias.name] for alias in node.names
            ]
        else:
            paths = [alias.name.split(".") for alias in node.names] if isinstance(node, ast.Import) else []
        yield from (path[1] for path in paths if path[0] == "stepbench")


@pytest.mark.parametrize("part", PARTS)
def test_imports_run_one_way(part):
    imported = {other for file in (PROJECT / part).rglob("*.py") for other in parts_imported_by(file)}
    assert part in imported
    assert imported <= set(PARTS[: PARTS.index(part) + 1])


def test_the_wheel_holds_every_module_and_data_file(tmp_path):
    for part in (*PARTS, "api"):
        shutil.copytree(PROJECT / part, tmp_path / part, ignore=shutil.ignore_patterns("__pycache__"))
    expected = {
        f"stepbench/{file.relative_to(tmp_path).as_posix().removeprefix('api/')}"
        for file in tmp_path.rglob("*")
        if file.is_file()
    }
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(PROJECT / name, tmp_path)
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "--no-isolation"],
        cwd=tmp_path,
        check=True,
        capture_output=True,
    )
    with zipfile.ZipFile(next(tmp_path.glob("dist/*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info/" not in name} == expected

"""The examples in docstrings, the README and the manual work."""

import ast
import doctest
import importlib
import re
import shlex
import shutil
from pathlib import Path

import pytest

from samples import ROOT

PACKAGE = ROOT / "python"
MODULES = [
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted(PACKAGE.rglob("*.py"))
    if ">>>" in path.read_text("utf-8")
]
PAGES = {page.name: page for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize("name", MODULES)
def test_docstrings(name):
    # From the source, since doctest passes over a class whose __module__ is not its file's.
    module, runner = importlib.import_module(name), doctest.DocTestRunner()
    source = Path(module.__file__).read_text("utf-8")
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
            text, names = ast.get_docstring(node) or "", dict(vars(module))
            runner.run(doctest.DocTestParser().get_doctest(text, names, name, None, 0))
    assert (runner.tries, runner.failures) == (source.count(">>> "), 0)


@pytest.mark.parametrize(
    "name", [n for n, p in PAGES.items() if "```python" in p.read_text("utf-8")]
)
@pytest.mark.parametrize("has_trials", [False, True])
def test_python_examples(name, checkout, has_trials):
    if has_trials:
        header, *rows = (sample := checkout / "examples/synthetic.csv").read_text().splitlines()
        rows = [f"{row},{'ab'[2 * k // len(rows)]}" for k, row in enumerate(rows)]
        sample.write_text("\n".join([f"{header},trial", *rows, ""]))
    names = {}
    for block in re.findall(r"```python\n(.*?)```", PAGES[name].read_text("utf-8"), re.DOTALL):
        exec(block, names)
    assert "gz" in names


def test_the_readmes_first_command(cli, checkout):
    text = PAGES["README.md"].read_text("utf-8").replace("\\\n", "")
    assert cli(*shlex.split(re.search(r"bin/gazecore (analyze .*)", text)[1]))[0] == 0
    assert (checkout / "out" / "events.csv").exists()


@pytest.mark.parametrize("name", PAGES)
def test_links(name):
    links = re.findall(r"\]\((?!http)([^)#]+)", PAGES[name].read_text("utf-8"))
    assert [link for link in links if not (PAGES[name].parent / link).exists()] == []


@pytest.mark.parametrize("name", PAGES)
def test_links_to_headings(name):
    for page, anchor in re.findall(r"\]\((?!http)([^)#]*)#([^)]+)", PAGES[name].read_text("utf-8")):
        text = (PAGES[name].parent / (page or name)).read_text("utf-8")
        headings = re.findall(r"(?m)^#+ (.*)", text.lower())
        assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]


def test_the_api_page_has_every_public_name():
    listed = set(re.findall(r"`(\w+)`", PAGES["api.md"].read_text("utf-8")))
    for module in ("", ".kernels", ".plot", ".io", ".simulation", ".measures"):
        assert set(importlib.import_module(f"gazecore{module}").__all__) - listed == set()


def test_getting_started(cli, checkout):
    text = PAGES["getting-started.md"].read_text("utf-8").replace("\\\n", "")
    for name, content in re.findall(r"`(\w+\.toml)`[^`]*```toml\n(.*?)```", text, re.DOTALL):
        (checkout / name).write_text(content)
    commands = re.findall(r"(?m)^gazecore (.*)", "".join(re.findall(r"(?s)```sh(.*?)```", text)))
    assert len(commands) >= 4
    for command in commands:
        assert cli(*shlex.split(command))[0] == 0, command

"""The script that keeps translations in step with the source."""

import json
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from faultnet.algorithms.language import read_po, usable

CHECKOUT = Path(__file__).resolve().parents[2]


@pytest.fixture
def project(tmp_path):
    for name in ("i18n/update.py", "algorithms/language.py"):
        (tmp_path / name).parent.mkdir()
        shutil.copy(CHECKOUT / name, tmp_path / name)
    return tmp_path


def write_source(project, *arguments):
    (project / "algorithms" / "a.py").write_text("\n".join(f"tr({one})" for one in arguments))


def update(project, additions=None):
    command = [sys.executable, project / "i18n" / "update.py", "de"]
    if additions:
        path = project / f"{id(additions)}.json"
        path.write_text(json.dumps(additions))
        command += ["--merge", path]
    return subprocess.run(command, capture_output=True, encoding="utf-8")


def test_it_lists_merges_and_drops(project):
    po = project / "i18n" / "de.po"
    write_source(project, r"""'Two "' 'parts\n'""", "'Old'")
    listed = update(project)
    assert (listed.returncode, json.loads(listed.stdout)) == (1, {"Old": "", 'Two "parts\n': ""})
    assert update(project, {"Old": "Alt", 'Two "parts\n': 'Zwei "Stücke\n'}).returncode == 0

    po.write_bytes(b"# A credit.\n" + po.read_bytes())
    before = po.read_bytes()
    write_source(project, "'Old'", r"""'Two "parts\n'""")
    assert update(project).returncode == 0 and po.read_bytes() == before

    write_source(project, r"""'Two "parts\n'""")
    update(project)
    assert usable(read_po(po)) == {'Two "parts\n': 'Zwei "Stücke\n'}


@pytest.mark.parametrize("bad", [{"{n} km": "{m} km"}, {"Typo": "x"}, {"{n} km": ""}, ["{n} km"]])
def test_a_bad_merge_changes_nothing(project, bad):
    write_source(project, "'{n} km'")
    update(project)
    before = (project / "i18n" / "de.po").read_bytes()
    assert update(project, bad).returncode == 2
    assert (project / "i18n" / "de.po").read_bytes() == before


@pytest.mark.parametrize("argument", ["name", "f'{n} km'", "'{n}'.format(n=1)"])
def test_a_text_that_is_no_literal_is_refused(project, argument):
    write_source(project, argument)
    done = update(project)
    assert done.returncode == 2 and "algorithms/a.py:1" in done.stderr


def test_simultaneous_merges_all_arrive(project):
    wanted = {f"text {n}": f"Text {n}" for n in range(6)}
    write_source(project, *map(repr, [*wanted, *(f"filler {n}" for n in range(1000))]))
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(update, [project] * 6, [{k: v} for k, v in wanted.items()]))
    assert usable(read_po(project / "i18n" / "de.po")) == wanted

"""The German file is complete, and the source lets it be used."""

import ast
import re
from pathlib import Path

import pytest

from faultnet.algorithms.language import read_po, usable
from faultnet.i18n.update import ROOT, SOURCE_FOLDERS, find_texts, is_tr

GERMAN = Path(ROOT, "i18n", "de.po")
HINT = "Run `python3 i18n/update.py de`; see docs/translating.md."
# Parameter names, field names, algorithm ids, addresses and file patterns.
FIXED = re.compile(r"\w*[A-Za-z]_\w+|faultnet:\w+|https?://\S*\w|\*\.\w+|\b[A-Z]{5,}\b")


@pytest.fixture(scope="module")
def texts():
    return find_texts(ROOT)


@pytest.fixture(scope="module")
def german():
    return usable(read_po(GERMAN))


def test_every_text_is_translated_with_its_placeholders(texts, german):
    assert [text for text in texts if text not in german] == [], HINT
    assert [text for text in german if text not in texts] == [], HINT


def test_it_is_marked_as_model_translated():
    assert "model-translated" in read_po(GERMAN)[""].translation


def test_names_and_values_stay(german):
    for text, translation in german.items():
        assert set(FIXED.findall(text)) <= set(FIXED.findall(translation)), text
        assert set(re.findall(r"'[a-z]+'", text)) <= set(re.findall(r"'[a-z]+'", translation)), text
    for value in ("plane", "line", "diffuse"):
        assert german.get(value, value) == value


def test_labels_of_one_file_stay_distinct(texts, german):
    """Tables and models are keyed by label, so two labels that became one would lose a row."""
    seen = {}
    for text, translation in german.items():
        for file in texts.get(text, []):
            assert seen.setdefault((file, translation), text) == text


def run_at_import(node):
    yield node
    later = node.body if isinstance(node, (ast.FunctionDef, ast.Lambda)) else []
    for child in ast.iter_child_nodes(node):
        if child is not later and not (isinstance(later, list) and child in later):
            yield from run_at_import(child)


def test_no_text_is_translated_at_import_or_compared():
    for path in (path for folder in SOURCE_FOLDERS for path in (ROOT / folder).rglob("*.py")):
        tree = ast.parse(path.read_bytes())
        assert not any(map(is_tr, run_at_import(tree))), path
        comparisons = [node for node in ast.walk(tree) if isinstance(node, ast.Compare)]
        assert not any(is_tr(part) for node in comparisons for part in ast.walk(node)), path

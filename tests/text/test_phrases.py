"""Every remark that the metrology can make has its words, and no words are left over."""

import ast
import re
import string
from pathlib import Path

import pytest

import daq
from daq.text.phrases import PHRASES

KEY = re.compile(r"[a-z-]+(/[a-z0-9-]+)?")


@pytest.fixture(scope="module")
def nodes():
    trees = [ast.parse(path.read_text(encoding="utf-8")) for path in Path(daq.__file__).parent.rglob("*.py")]
    return [node for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Call | ast.Constant)]


def texts(nodes):
    return {node.value for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, str)}


def test_each_remark_gives_the_figures_that_its_words_need(nodes):
    calls = [node for node in nodes if isinstance(node, ast.Call) and node.args]
    calls = [
        call
        for call in calls
        if re.search(r"(^remark|cautions\.add|^warn|self\._warn|self\._note)$", ast.unparse(call.func))
    ]
    assert len(calls) > 50
    for call in calls:
        given = {keyword.arg for keyword in call.keywords} | {"table", "limit"}  # a table's look-up adds these
        for key in filter(KEY.fullmatch, texts(ast.walk(call.args[0])) if "told" not in given else ()):
            needed = {re.split(r"\W", name)[0] for _, name, _, _ in string.Formatter().parse(PHRASES[key]) if name}
            assert needed <= given, key


def test_no_words_are_left_over(nodes):
    assert set(PHRASES) <= texts(nodes)

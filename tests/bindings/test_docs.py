"""The documents' examples run as they are written."""

import re

import pytest

from support import ROOT, run_python

EXAMPLES = [
    pytest.param(code, id=f"{page}-{number}")
    for page in ("README.md", "src/bindings/README.md")
    for number, code in enumerate(
        re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.S)
    )
]


def test_there_are_examples():
    assert len(EXAMPLES) >= 4


@pytest.mark.parametrize("code", EXAMPLES)
def test_example(code, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_python(code)

import textwrap

import pytest

from cfgdsl.roster.load import load


@pytest.fixture
def write(tmp_path):
    """Write a file, from bytes or from text that may be indented."""

    def written(name, content):
        path = tmp_path / name
        is_text = isinstance(content, str)
        path.write_bytes(textwrap.dedent(content).lstrip("\n").encode() if is_text else content)
        return path

    return written


@pytest.fixture
def loaded(write):
    """Load a model from its text, beside the given files."""

    def model(text, files=None, **settings):
        for name, content in (files or {}).items():
            write(name, content)
        return load(write("model.roster", text), **settings)

    return model

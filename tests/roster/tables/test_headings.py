"""The quick look that spares compiling a heading's form never hides one that fits."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cfgdsl.roster.tables import headings


@pytest.mark.parametrize("number", range(len(headings._FORMS)))
@settings(max_examples=25)
@given(data=st.data())
def test_every_spelling_of_a_form_may_fit_it(number, data):
    _, form = headings._FORMS[number]
    assert headings._may_fit(data.draw(st.from_regex(form, fullmatch=True)), form)

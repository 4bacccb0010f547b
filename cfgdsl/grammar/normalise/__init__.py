"""Chomsky normal form, as a series of passes that keep conditions and costs.

Binarising comes before the removal of empty rules, which keeps the size polynomial.
"""

from cfgdsl.garbage import collection_paused
from cfgdsl.grammar.normal_form import NormalForm
from cfgdsl.grammar.normalise.binarise import binarise
from cfgdsl.grammar.normalise.empty_rules import remove_empty_rules
from cfgdsl.grammar.normalise.tidy import drop_useless, freeze, merge_twins
from cfgdsl.grammar.normalise.unit_rules import remove_unit_rules
from cfgdsl.grammar.written import WrittenGrammar

PASSES = (
    drop_useless,
    remove_empty_rules,
    drop_useless,
    remove_unit_rules,
    drop_useless,
    merge_twins,
)


@collection_paused()
def normalise(written: WrittenGrammar) -> NormalForm:
    draft = binarise(written)
    for run_pass in PASSES:
        run_pass(draft)
    return freeze(draft)

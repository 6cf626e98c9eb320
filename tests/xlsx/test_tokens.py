import pytest
from hypothesis import given
from hypothesis import strategies as st

from harvest_xl.xlsx import tokens
from harvest_xl.xlsx.tokens import Kind


@given(st.text("AZa1$:!'\"[]#(),{} .é"))
def test_tokens_join_up_to_the_formula(text):
    assert tokens.joined(tokens.split(text)) == text


@pytest.mark.parametrize(
    ("formula", "ranges"),
    [
        ('"A1"&LOG10(B2)*1E5', [("", "B2")]),
        ("'Jo''s A1'!$C$3:D4+Côte!A:B", [("Jo's A1", "$C$3:D4"), ("Côte", "A:B")]),
        ("Sum!A1:Sum!B2+SUM(2:3)", [("Sum", "A1:B2"), ("", "2:3")]),
        ("Sales[[#This Row],[Q1]]+ZZZ1+tax_Q1+Gone!#REF!", []),
    ],
)
def test_what_is_a_range(formula, ranges):
    assert [(t.sheet, t.body) for t in tokens.split(formula) if t.kind is Kind.RANGE] == ranges


def test_a_formula_filled_into_another_cell():
    formula = tokens.split('A1+$A1+A$1+SUM(Other!B:B,$C$1:C2)&"A1"')
    assert tokens.copied(formula, 2, 1) == 'B3+$A3+B$1+SUM(Other!C:C,$C$1:D4)&"A1"'

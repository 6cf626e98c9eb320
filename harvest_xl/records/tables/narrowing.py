"""Picks one of the items or places that a file holds, by the user's words."""

from collections.abc import Iterable, Mapping

from harvest_xl.records.report import InputError, Question
from harvest_xl.records.tables.headers import words

_MOST_LISTED = 60


def matching(choices: Iterable[str], wanted: str | None) -> list[str]:
    """The choice that is the wanted words, or else those that contain them."""
    asked = words((wanted or "").upper()).split()
    said = {choice: words(choice.upper()).split() for choice in choices}
    if same := [choice for choice in said if "".join(said[choice]) == "".join(asked)]:
        return same
    found = [choice for choice in said if set(asked) <= set(said[choice])]
    # "grapes tons" is the plain item, not the one that adds "juice type" to it.
    plain = [
        c for c in found if asked and all(set(said[c]) < set(said[o]) for o in found if o != c)
    ]
    return plain or found


def one(place: str, choices: Iterable[str], wanted: str | None, option: str) -> str:
    choices = sorted(set(choices))
    found = matching(choices, wanted)
    if len(found) != 1:
        cause = "it holds several" if found else f"nothing matches {wanted!r}"
        raise question(place, cause, option, {choice: choice for choice in found or choices})
    return found[0]


def question(place: str, cause: str, option: str, choices: Mapping[str, str]) -> InputError:
    values = list(choices.values())
    listing = "".join(f'\n    --{option} "{value}"' for value in values[:_MOST_LISTED])
    if more := values[_MOST_LISTED:]:
        listing += f"\n    and {len(more):,} more"
    message = f"{place}: {cause}. Choose one:{listing}"
    prompt = f"{place}: {cause}. Which {option} is yours?"
    return InputError(Question.of(message, option, prompt, choices))

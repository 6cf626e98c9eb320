"""What a label says of being a total."""

import re
from collections.abc import Iterable
from enum import Enum, auto
from functools import lru_cache

_GRAND = r"(?:(?:grand|overall|total|all|sum|year|crop|grapes|varieties|growers|loads)s?\b\W*)+"
_SURE = re.compile(
    r"(?:.* )?(?:sub-? ?)?totals?|totals?:? (?:\(.*|for .*|of .*|\d.*)|sub-?totals?\b.*|sum"
    r"|all (?:regions|growers|members|counties|varieties|grapes|loads)"
)
_ALL = re.compile(
    r"all(?:[ ,:]+(?:\w+ )?(?:red|white|wine|grape|fruit|crop|type|colou?r|grade|block|field"
    r"|vineyard|farm|site|plant|area|district|state|countrie|categorie|use|varietal|varietie)s?)?"
)
_STATISTIC = re.compile(r"average|avg|mean|median")
OF_NO_ROW = re.compile(r"(?:min|max)(?:imum)?|sd|st\w*\.? ?dev\w*|count")
_WORD = re.compile(
    r"\b(?:(?:sub|sous|sotto)?-?tota+l\w{0,2}|totaux|sum|suma|summa|soma|somme|somma|celkem|spolu"
    r"|\w*summe|\w*gesamt\w*|razem|ogółem|összesen|ukupno|skupaj|toplam|yhteensä|i alt|итого|всего"
    r"|общо|σύνολο)\b|[合小総总總]\s?[計计]|[합소총]계"
)


class Claim(Enum):
    """The strongest first."""

    SURE = auto()
    STATISTIC = auto()  # such as Average, which is no sum to check
    WORD = auto()  # Total Wines is a grower, and Total delivered is not
    MAYBE = auto()  # All may be a vineyard's only block, or the sum of its blocks


@lru_cache(20_000)
def claim(label: str) -> Claim | None:
    text = label.casefold().strip(" *.:=-_")
    if _SURE.fullmatch(text):
        return Claim.SURE
    if _STATISTIC.fullmatch(text):
        return Claim.STATISTIC
    if _WORD.search(text):
        return Claim.WORD
    return Claim.MAYBE if _ALL.fullmatch(text) else None


def sure(labels: Iterable[str]) -> set[str]:
    return {label for label in set(labels) if claim(label) in (Claim.SURE, Claim.STATISTIC)}


def is_grand(label: str) -> bool:
    return re.fullmatch(_GRAND, label.casefold()) is not None


def is_bare(label: str) -> bool:
    return re.fullmatch(r"\W*(?:grand |sub-? ?)?totals?\W*", label.casefold()) is not None


def beside_total(label: str) -> str:
    return re.sub(rf"(?i)\W*(?:{_WORD.pattern})(?: for| of)?\W*", "", label)


def strongest(labels: Iterable[str]) -> str:
    ranked = [(kind.value, label) for label in labels if (kind := claim(label))]
    return min(ranked)[1] if ranked else ""

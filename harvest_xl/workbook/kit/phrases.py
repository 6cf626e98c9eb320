"""Formulas that make sentences."""


def say(template: str) -> str:
    """Text with `formulas` between backticks, as a formula. For our own words, never a user's."""
    pieces = [
        piece if index % 2 else '"' + piece.replace('"', '""') + '"'
        for index, piece in enumerate(template.split("`"))
        if piece
    ]
    return "&".join(pieces) or '""'


def cases(*branches: tuple[str, str], otherwise: str = '""') -> str:
    """The result of the first (condition, result) that holds."""
    opened = "".join(f"IF({condition},{result}," for condition, result in branches)
    return opened + otherwise + ")" * len(branches)


def when(condition: str, template: str, otherwise: str = "") -> str:
    """Words to put into a template, that depend on a condition."""
    return f"`IF({condition},{say(template)},{say(otherwise)})`"


def choose(*branches: tuple[str, str], otherwise: str = "") -> str:
    """Like `when`, for the first of several (condition, template) that holds."""
    said = ((condition, say(template)) for condition, template in branches)
    return f"`{cases(*said, otherwise=say(otherwise))}`"


# FIXED follows the reader's locale, where a TEXT format would break outside English Excel.
def fixed(x: str, decimals: int | str = 0) -> str:
    return f"`FIXED({x},{decimals})`"


def amount(x: str) -> str:
    return fixed(x, f"({x}<100)+({x}<10)")


def price(x: str, sign: str = "currency") -> str:
    return f"`{sign}`" + fixed(x, f"2*({x}<100)")


def money(x: str, sign: str = "currency") -> str:
    """To three figures: more would claim a precision that the model does not have."""
    return f"`{sign}`" + fixed(f"ROUND({x},2-INT(LOG10(MAX({x},100))))")


def percent(x: str, decimals: int = 0) -> str:
    return fixed(f"100*{x}", decimals) + "%"


def count(x: str, noun: str) -> str:
    return f"`{x}` {noun}" + when(f"{x}=1", "", "s")


def capitalised(x: str) -> str:
    return f"`UPPER(LEFT({x},1))&MID({x},2,200)`"


def headed(label: str, unit: str) -> str:
    """A header that shows the planner's own label for its unit."""
    return "=" + say(f"{label}`CHAR(10)`(`{unit}`)")


def name_key(x: str) -> str:
    """A name as MATCH can safely look for it: to MATCH, * and ? are wildcards."""
    for wildcard, code in (("~", "<1>"), ("*", "<2>"), ("?", "<3>")):
        x = f'SUBSTITUTE({x},"{wildcard}","{code}")'
    return f"LEFT(TRIM({x}),240)"

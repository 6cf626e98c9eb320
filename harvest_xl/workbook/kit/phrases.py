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


def rounded(x: str, figures: int) -> str:
    """A formula for a number to this many figures, or to a whole number if that has more."""
    return f"ROUND({x},{figures - 1}-INT(LOG10(MAX(ABS({x}),{10 ** (figures - 1)}))))"


def significant(x: str, figures: int) -> str:
    """A number of 0 or more to this many figures, with decimals if it is small."""
    places = f"{figures - 1}-INT(LOG10(MAX({x},0.001)))"
    return fixed(f"ROUND({x},{places})", f"MAX({places},0)")


def money(x: str, sign: str = "currency", figures: int = 3) -> str:
    """An amount of 0 or more, as one would say it: $238,000 or $4.4 million."""
    is_millions = f"{x}>={1e6 - 5 * 10 ** (5 - figures):.0f}"
    said = rounded(x, figures)  # which some programs leave a hair off a whole number
    return f"`{sign}`" + when(is_millions, f"`ROUND({said},0)/1E6` million", fixed(said))


def tenths(chance: str, noun: str = "") -> str:
    """Such as "about 3 in 10", or with a noun, "about 3 years in 10"."""

    def of_ten(number: str) -> str:
        return f"{count(number, noun) if noun else f'`{number}`'} in 10"

    return choose(
        (f"{chance}<0.05", f"less than 1 {noun}".strip() + " in 10"),
        (f"{chance}>=0.95", f"more than 9{f' {noun}s' * bool(noun)} in 10"),
        otherwise=f"about {of_ten(f'ROUND(10*{chance},0)')}",
    )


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

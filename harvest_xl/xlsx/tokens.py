"""A formula as tokens that join up to its very text, each knowing the call that it stands in."""

import re
from dataclasses import dataclass
from enum import Enum, auto

from harvest_xl.xlsx import addresses

_COLUMN = r"\$?(?:[A-W][A-Z]{2}|X[A-E][A-Z]|XF[A-D]|[A-Z]{1,2})"
_ROW = r"\$?[1-9]\d{0,6}"
_BRACKETS = r"\[(?:'.|[^\[\]']|\[(?:'.|[^\[\]'])*\])*\]"
_TOKEN = re.compile(
    rf"""(?P<TEXT>"(?:[^"]|"")*")
    |(?P<sheet>(?:'(?:[^']|'')+'|\[\d+\][\w.]*|[\w.]+(?::[\w.]+)?)!)?(?:
        (?P<ERROR>\#[A-Z/0_]+[!?]?)
        |(?P<RANGE>{_COLUMN}{_ROW}(?::(?P=sheet)?{_COLUMN}{_ROW})?|{_COLUMN}:{_COLUMN}|{_ROW}:{_ROW})
            (?![\w.(\[!])
        |(?P<FUNCTION>[^\W\d][\w.]*\()
        |(?P<TABLE>(?:[^\W\d][\w.]*)?{_BRACKETS})
        |(?P<NAME>(?:[^\W\d]|\\)[\w.\\?]*))
    |(?P<NUMBER>[\d.]+(?:E[-+]?\d+)?)
    |(?P<SPACE>\s+)
    |(?P<SIGN>.)""",
    re.VERBOSE | re.IGNORECASE | re.DOTALL,
)


class Kind(Enum):
    TEXT = auto()
    ERROR = auto()
    RANGE = auto()  # or one cell
    FUNCTION = auto()  # with its opening bracket
    TABLE = auto()  # as in Sales[Tons]
    NAME = auto()
    NUMBER = auto()
    SPACE = auto()
    SIGN = auto()


@dataclass(eq=False)
class Call:
    function: str  # in capitals and without _xlfn; "" for plain brackets
    arguments: list[list["Token"]]  # less spaces, and of a nested call only its first token
    opening: "Token | None" = None


@dataclass(eq=False)
class Token:
    kind: Kind
    text: str
    prefix: str  # the sheet as it is written, with its "!"
    body: str  # the rest
    call: Call
    argument: int

    @property
    def sheet(self) -> str:
        return self.prefix[1:-2].replace("''", "'") if "'" in self.prefix else self.prefix[:-1]

    @property
    def is_whole_argument(self) -> bool:
        return self.call.arguments[self.argument] == [self]

    @property
    def is_foreign(self) -> bool:
        """Whether it is in another file. The file [0] is this one."""
        return "[" in self.prefix and "[0]" not in self.prefix

    @property
    def is_quoted_reference(self) -> bool:
        """Whether it is its function's only argument, and an address or a name in quotes."""
        is_alone = self.kind is Kind.TEXT and self.call.arguments == [[self]]
        kinds = [token.kind for token in split(self.unquoted)] if is_alone else []
        return kinds in ([Kind.RANGE], [Kind.NAME], [Kind.TABLE])

    @property
    def unquoted(self) -> str:
        return self.text[1:-1].replace('""', '"')


def split(formula: str) -> list[Token]:
    tokens, calls = [], [Call("", [[]])]
    for match in _TOKEN.finditer(formula):
        kind, prefix = Kind[match.lastgroup or ""], match["sheet"] or ""
        body = match[kind.name].replace(prefix, "")
        call = calls[-1]
        token = Token(kind, match[0], prefix, body, call, len(call.arguments) - 1)
        tokens.append(token)
        if body == ",":
            call.arguments.append([])
        elif body in (")", "}"):
            del calls[max(len(calls) - 1, 1) :]
        elif kind is not Kind.SPACE:
            call.arguments[-1].append(token)
        if kind is Kind.FUNCTION or body in ("(", "{"):
            calls.append(Call(function_of(token), [[]], token))
    return tokens


def function_of(token: Token) -> str:
    return re.sub(r"_XL\w+\.", "", token.body[:-1].upper())


def joined(tokens: list[Token]) -> str:
    return "".join(token.text for token in tokens)


def copied(tokens: list[Token], down: int, across: int) -> str:
    """The formula as it is when filled into another cell."""
    return "".join(
        token.prefix + addresses.copied(token.body, down, across)
        if token.kind is Kind.RANGE
        else token.text
        for token in tokens
    )

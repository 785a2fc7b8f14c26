"""A parser of the R source that `dput` and ADMB2R write. It knows data, and evaluates nothing."""

import math
import re
from typing import Any, NamedTuple, NoReturn

MOST_NESTING = 40
MOST_IN_RANGES = 1_000_000

_TOKEN = re.compile(
    r"""(?P<skip>\s+|\#.*)
    # C libraries print undefined numbers in many ways.
    |(?P<undefined>[-+]?(?:1\.\#\w+(?:[-+]\d+)?|(?i:nan(?:\(\w*\))?|inf)|NA(?:_[a-z]+_)?)(?![\w.]))
    |(?P<number>[-+]?(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d+)?)L?
    |(?P<name>[A-Za-z.][\w.]*|`[^`\n]*`)
    |(?P<text>"(?:[^"\\]|\\.)*+"|'(?:[^'\\]|\\.)*+')
    |(?P<mark><-|.)""",
    re.VERBOSE | re.ASCII,
)
_CONSTANTS = {"NULL": None, "TRUE": 1.0, "FALSE": 0.0}
_EMPTY = ("numeric", "integer", "character", "logical")
_ATTRIBUTES = {".Names": "names", ".Dim": "dim", ".Dimnames": "dimnames"}


class Vector(NamedTuple):
    """An R vector or list, with its attributes, such as `names` and `dim`."""

    items: list[Any]
    attributes: dict[str, list[Any]]
    line: int

    def named(self) -> list[tuple[str, Any]]:
        """The items that have names, in order. A name may repeat."""
        return list(zip(map(str, self.attributes.get("names", ())), self.items, strict=False))


def items_of(value: Any) -> list[Any]:
    """The items of any value: to R, one number is a vector of one."""
    return value.items if isinstance(value, Vector) else [] if value is None else [value]


def parse(text: str) -> Any:
    """The one value in `text`: a float (NaN if undefined), a string, None, or a Vector."""
    return _Parser(text).document()


class _Parser:
    def __init__(self, text: str) -> None:
        self._matches = _TOKEN.finditer(text.rstrip())
        self._line, self._in_ranges = 1, 0
        self._kind = self._token = ""
        self._next()

    def _next(self) -> tuple[str, str]:
        taken, self._kind, self._token = (self._kind, self._token), "end", ""
        for match in self._matches:
            kind = match.lastgroup or ""
            if kind in ("skip", "text"):
                self._line += match[0].count("\n")
            if kind != "skip":
                self._kind, self._token = kind, match[kind]
                break
        return taken

    def _fail(self, fault: str) -> NoReturn:
        if self._kind == "end":
            fault = "the file ends in the middle of its data. Is it cut off?"
        raise ValueError(f"line {self._line}: {fault}")

    def _take(self, mark: str) -> bool:
        found = self._kind == "mark" and self._token == mark
        if found:
            self._next()
        return found

    def document(self) -> Any:
        _, value = self._argument("<-", 0)
        if self._kind != "end":
            self._fail(f"'{self._token[:40]}' follows the end of the data")
        return value

    def _argument(self, assignment: str, depth: int) -> tuple[str, Any]:
        if self._kind in ("mark", "end"):
            self._fail(f"a value should stand where '{self._token}' does")
        kind, token = self._next()
        name = ""
        if kind != "number" and self._take(assignment):
            name = token.strip("`\"'")
            if self._kind in ("mark", "end"):
                self._fail(f"'{name[:40]}' has no value")
            kind, token = self._next()
        return name, self._value(kind, token, depth)

    def _value(self, kind: str, token: str, depth: int) -> Any:
        if kind == "number":
            return self._range(float(token)) if self._take(":") else float(token)
        if kind == "undefined":
            return math.nan
        if kind == "text":
            return token[1:-1]
        if token in _CONSTANTS:
            return _CONSTANTS[token]
        if token not in ("c", "list", "structure", *_EMPTY) or not self._take("("):
            self._fail(f"'{token[:40]}' is not data, and code in a file is never run")
        return self._call(token, depth + 1)

    def _range(self, first: float) -> Vector:
        if self._kind != "number":
            self._fail("a number should follow ':'")
        span = float(self._token) - first
        if not self._in_ranges + abs(span) <= MOST_IN_RANGES:
            self._fail(f"ranges hold more than the limit of {MOST_IN_RANGES:,} numbers")
        self._in_ranges += int(abs(span))
        self._next()
        steps = range(int(abs(span)) + 1)
        return Vector([first + math.copysign(step, span) for step in steps], {}, self._line)

    def _call(self, function: str, depth: int) -> Vector:
        if depth > MOST_NESTING:
            self._fail(f"the data nest more than the limit of {MOST_NESTING} levels deep")
        line, arguments = self._line, []
        while not self._take(")"):
            if self._take(","):
                continue
            arguments.append(self._argument("=", depth))
            if self._kind != "mark" or self._token not in (",", ")"):
                self._fail(f"a comma should come before '{self._token[:40]}'")
        if function in _EMPTY or not arguments:
            return Vector([], {}, line)
        if function == "structure":
            (_, data), *given = arguments
            attributes = data.attributes if isinstance(data, Vector) else {}
            attributes |= {_ATTRIBUTES.get(name, name): items_of(value) for name, value in given}
            return Vector(items_of(data), attributes, line)
        if function == "c":
            arguments = [(name, item) for name, value in arguments for item in items_of(value)]
        names = [name for name, _ in arguments]
        return Vector([item for _, item in arguments], {"names": names} if any(names) else {}, line)

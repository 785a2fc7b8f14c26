"""Writes R's files, after "R Internals", section 1.8."""

import gzip
import struct
from typing import Any, NamedTuple

import numpy as np


def integers(*values):
    return struct.pack(f">{len(values)}i", *values)


NULL = integers(254)


class With(NamedTuple):
    """A value with attributes. With no value, it is an S4 object."""

    value: Any
    attributes: dict


def text(value):
    return integers(9 | 8 << 12, len(value.encode())) + value.encode()


def symbol(name):
    return integers(1) + text(name)


def pairs(named):
    cells = (integers(2 | 1 << 10) + symbol(name) + item(value) for name, value in named.items())
    return b"".join(cells) + NULL


def item(value, attributes=None):
    """Bytes stand for themselves, a dict for a named list, and a tuple for a character vector."""
    attributes = dict(attributes or {})
    if isinstance(value, bytes):
        return value
    if isinstance(value, With):
        return item(*value)
    if isinstance(value, dict):
        return item(list(value.values()), {"names": tuple(value), **attributes})
    value = (value,) if isinstance(value, str) else value
    if value is None:
        kind, body = (25 if attributes else 254), b""
    elif isinstance(value, tuple):
        kind, body = 16, integers(len(value)) + b"".join(map(text, value))
    elif isinstance(value, list):
        kind, body = 19, integers(len(value)) + b"".join(map(item, value))
    else:
        array = np.asarray(value)
        kind, stored = (14, ">f8") if array.dtype.kind == "f" else (13, ">i4")
        body = integers(array.size) + array.astype(stored).tobytes(order="F")
        attributes |= {"dim": np.array(array.shape)} if array.ndim > 1 else {}
    return (
        integers(kind | bool(attributes) << 9) + body + (pairs(attributes) if attributes else b"")
    )


def rds(value, version=3):
    encoding = integers(5) + b"UTF-8" if version == 3 else b""
    return b"X\n" + integers(version, 0x40300, 0x30500) + encoding + item(value)


def rdata(version=3, **objects):
    return f"RDX{version}\n".encode() + rds(pairs(objects), version)


def saved(path, contents):
    path.write_bytes(gzip.compress(contents, 1))
    return path


def function(body=NULL, **variables):
    """A closure over an environment that holds the variables."""
    environment = integers(4, 0, 253) + pairs(variables) + NULL + NULL
    return integers(3 | 1 << 10) + environment + NULL + body


def call(name, *arguments):
    cells = b"".join(integers(2) + item(each) for each in arguments)
    return integers(6) + symbol(name) + cells + NULL


def bytecode():
    """Compiled code whose constants are a call, a repeat of that call, a number and more code."""
    first = integers(244, 0, 6) + NULL + integers(0) + symbol("f") + integers(0) + NULL
    inner = integers(21) + item(np.array([12, 1])) + integers(0)
    constants = integers(4) + first + integers(243, 0, 14) + item(2.5) + inner
    return integers(21, 1) + item(np.array([12, 16, 1])) + constants


def compact(kind, state):
    cells = (integers(2) + part for part in (symbol(kind), symbol("base"), item(13)))
    return integers(238) + b"".join(cells) + NULL + item(state) + NULL

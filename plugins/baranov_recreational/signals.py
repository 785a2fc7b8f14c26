"""Adding signals to those of an age-structured stock."""

from collections.abc import Iterator, Mapping
from typing import Any

import attrs


@attrs.frozen(eq=False)
class WithExtras(Mapping[str, Any]):
    """Like a ChainMap, whose `get` would compute each of the stock's signals twice."""

    stock: Mapping[str, Any]
    extras: Mapping[str, Any]

    def __getitem__(self, name: str) -> Any:
        return self.extras[name] if name in self.extras else self.stock[name]

    def __iter__(self) -> Iterator[str]:
        return iter([*self.stock, *self.extras])

    def __len__(self) -> int:
        return len(self.stock) + len(self.extras)

"""What the library's results share."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from html import escape
from typing import TYPE_CHECKING, Any

from nodoff.packages import require_extra

if TYPE_CHECKING:
    import pandas


def data_frame(columns: Mapping[str, Any]) -> "pandas.DataFrame":
    with require_extra():
        import pandas
    return pandas.DataFrame(columns)


class ReprMixin(ABC):
    """A result whose text is also what a terminal and a notebook show."""

    def __repr__(self) -> str:
        return str(self)

    @abstractmethod
    def __str__(self) -> str: ...

    def _repr_html_(self) -> str:
        return f"<pre>{escape(str(self))}</pre>"

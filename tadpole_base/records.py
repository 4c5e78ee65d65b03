"""Records that kernels and Python share. Each is declared as a class, which a reader and mypy both see."""

from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, get_origin, get_type_hints

import numpy as np

from tadpole_base.values import Records

Int32 = Annotated[int, np.int32]
Index = Annotated[int, np.uint32]  # with no sign, it spares each use the check for counting from the end
Float32 = Annotated[float, np.float32]


class KernelRecord:
    """The annotations of a subclass, and of its bases, are the fields of its `dtype`.

    No instance is ever made. An element of an array of that dtype has the fields as attributes.
    """

    dtype: ClassVar[np.dtype[Any]]

    def __init_subclass__(cls) -> None:
        hints = get_type_hints(cls, include_extras=True)
        fields = [
            (name, hint.__metadata__[0] if get_origin(hint) is Annotated else hint)
            for name, hint in hints.items()
            if get_origin(hint) is not ClassVar
        ]
        cls.dtype = np.dtype((np.record, np.dtype(fields, align=True)))

    @classmethod
    def empty(cls, rows: int = 0) -> Records:
        """An array whose rows are yet to be written."""
        return np.empty(rows, cls.dtype)

    @classmethod
    def new(cls, rows: int) -> Records:
        """An array in which each field has the value that it was declared with, or else 0."""
        records = np.zeros(rows, cls.dtype)
        for name in cls.dtype.names or ():
            if isinstance(state := getattr(cls, name, None), _State) and state.start:
                records[name] = state.start
        return records

    @classmethod
    def fresh_fields(cls) -> tuple[str, ...]:
        """The fields that a daughter does not inherit. Each field must say whether it does."""
        states = {name: getattr(cls, name, None) for name in cls.dtype.names or ()}
        for name, state in states.items():
            if not isinstance(state, _State):
                raise TypeError(f"Say what a daughter gets: write `{name}: … = inherited()`, or `= fresh()`.")
        return tuple(name for name, state in states.items() if state and not state.is_inherited)


@dataclass(frozen=True)
class _State:
    start: float
    is_inherited: bool


def inherited(start: float = 0) -> Any:
    """A field that starts with this value, and that a daughter copies from its parent."""
    return _State(start, is_inherited=True)


def fresh(start: float = 0) -> Any:
    """A field that starts with this value, in a daughter too."""
    return _State(start, is_inherited=False)

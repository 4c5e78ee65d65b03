"""One name for a function of the plane and its twin in space. Which is meant is settled at compile time."""

from collections.abc import Callable
from functools import wraps
from typing import Any, cast

from numba import types
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

from tadpole_base.inlining import F, inlined


def flat_or_in_space(flat: F, in_space: Callable[..., Any]) -> F:
    """The second, if the first argument is a record with a `z_um`. The other is never compiled."""
    versions = inlined(flat), inlined(in_space)

    @wraps(flat)
    def either(record: Any, *others: Any) -> Any:
        return versions["z_um" in record.dtype.names](record, *others)

    def version_for(typing: Any, arguments: Any) -> Any:
        return typing.resolve_value_type(versions["z_um" in arguments[0].fields])

    class Typing(AbstractTemplate):
        key = either

        def generic(self: Any, arguments: Any, keywords: Any) -> Any:
            return self.context.resolve_function_type(
                version_for(self.context, arguments), arguments, keywords
            )

    infer_global(either, types.Function(Typing))

    @lower_builtin(either, types.VarArg(types.Any))
    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        version = version_for(context.typing_context, signature.args)
        return context.get_function(version, signature)(builder, arguments)

    return cast(F, either)

"""Tell a student how an exercise went, in a sentence and never in a traceback."""

import inspect
import traceback
from collections.abc import Callable
from types import CodeType

__all__ = ["check"]

PASSED, WRONG, BLANK = "✓ Correct.", "✗ Not yet.", "○ Not attempted."


def check(test: Callable[[], object]) -> None:
    """Run the decorated function at once. The message of a failed `assert` is the hint.

    >>> answer = 41
    >>> @check
    ... def exercise_1():
    ...     assert answer == 42, "Try one more."
    ✗ Not yet. Try one more.
    """
    try:
        test()
    except Exception as error:
        print(_verdict(test, error))
    else:
        print(PASSED)


def _verdict(test: Callable[[], object], error: Exception) -> str:
    used = _names(test.__code__)
    if blanks := [name for name, value in test.__globals__.items() if name in used and _blank(value, test)]:
        return f"{BLANK} Replace each ... in {' and '.join(blanks)}, run that cell, then run this one again."
    if "ellipsis" in str(error).lower():  # a blank that the check reaches only through other code
        return f"{BLANK} Replace each ... in the cell above, run that cell, then run this one again."
    if isinstance(error, AssertionError):
        return f"{WRONG} {error}".strip()
    if isinstance(error, NameError):
        return f"{WRONG} Python says: {error}. Check the spelling, and run the cells above first."
    lines = [
        f" The line was: {place.line}"
        for (frame, _), place in zip(
            traceback.walk_tb(error.__traceback__), traceback.extract_tb(error.__traceback__), strict=True
        )
        if frame.f_globals is test.__globals__ and place.line
    ]
    said = f"{type(error).__name__}: {str(error).rstrip('.')}."
    advice = " Does your function end with a return?" * ("NoneType" in said)
    return f"{WRONG} Your answer raised {said}{advice}{''.join(lines[-1:])}"


def _names(code: CodeType) -> set[str]:
    """The global names that a function reads, those in its comprehensions included."""
    inner = [_names(constant) for constant in code.co_consts if isinstance(constant, CodeType)]
    return set(code.co_names).union(*inner)


def _blank(value: object, test: Callable[[], object]) -> bool:
    """Is this `...`, or a collection, function or class of the notebook's that still holds one?"""
    if inspect.isfunction(value):
        return value.__globals__ is test.__globals__ and _holds_blank(value.__code__)
    if inspect.isclass(value):
        return any(_blank(member, test) for member in vars(value).values() if inspect.isfunction(member))
    if isinstance(value, dict | list | tuple):
        return any(item is ... for item in (value.values() if isinstance(value, dict) else value))
    return value is ...


def _holds_blank(code: CodeType) -> bool:
    return any(constant is ... or constant == (..., ...) for constant in code.co_consts)

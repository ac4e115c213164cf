"""What no reading changes is worked out once, while the readings are still typed."""

import pickle
import threading
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")


def remembered(
    most: int, *, by: Callable[..., object] | None = None
) -> Callable[[Callable[P, T]], Callable[P, T]]:
    """As `lru_cache`, for arguments that hold arrays and so have no hash. No caller may change a result.

    `by` picks from the arguments all that the result depends on, where that is not all of them.
    """

    def decorate(function: Callable[P, T]) -> Callable[P, T]:
        results: dict[bytes, T] = {}
        lock = threading.Lock()

        @wraps(function)
        def recall(*arguments: P.args, **keywords: P.kwargs) -> T:
            key = pickle.dumps(by(*arguments, **keywords) if by else (arguments, keywords))
            found = results.get(key)
            result = function(*arguments, **keywords) if found is None else found
            with lock:
                results.pop(key, None)
                results[key] = result
                if len(results) > most:
                    del results[next(iter(results))]
            return result

        return recall

    return decorate

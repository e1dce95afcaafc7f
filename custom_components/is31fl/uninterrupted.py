"""Let work that must not stop halfway run to its end."""

import asyncio
from collections.abc import Callable, Coroutine
from contextlib import suppress
from functools import wraps
from typing import Any


def uninterrupted[**P, T](
    work: Callable[P, Coroutine[Any, Any, T]],
) -> Callable[P, Coroutine[Any, Any, T]]:
    """Make a coroutine function that finishes, and returns, even if its caller is cancelled.

    Home Assistant sets up and unloads an entry in the task of whoever asked: a script that may be
    restarted, or a request whose connection may close. Stopping halfway would leave a chip running
    with no entry. Passing the cancellation on afterwards would leave the entry stuck in its state
    of the moment, so it is dropped. All such work ends by itself within seconds.
    """

    @wraps(work)
    async def run(*arguments: P.args, **keys: P.kwargs) -> T:
        loop = asyncio.get_running_loop()
        task = asyncio.Task(work(*arguments, **keys), loop=loop, eager_start=True)
        while not task.done():
            with suppress(asyncio.CancelledError):
                await asyncio.wait([task])
        return task.result()

    return run

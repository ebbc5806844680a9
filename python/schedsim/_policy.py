"""The policy's side of the protocol."""

from __future__ import annotations

import os
import random
import sys
from math import isfinite
from typing import Any, Callable, Iterable, Mapping, SupportsFloat

from ._jobs import Job
from ._reads import absent, code_used, variables, watch
from ._state import Context, OnEnd, State, View
from ._wire import PROTOCOL, Message, Wire


def _claim_streams() -> Wire | None:
    """Keeps standard input and output for the protocol, so that whatever prints goes to standard error."""
    # Processes that this one starts are not policies.
    if os.environ.pop("SCHEDSIM_PROTOCOL", None) is None:
        return None
    variables.discard("SCHEDSIM_PROTOCOL")
    wire = Wire(open(os.dup(0), "rb"), open(os.dup(1), "wb"))
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    sys.stdout.flush()
    sys.stdout = sys.stderr
    watch()
    return wire


# On import, since a file may print while it loads its model.
_wire = _claim_streams()


def serve(
    *,
    schedule: Callable[[Context], object] | None = None,
    score: Callable[[State], Iterable[SupportsFloat]] | None = None,
    pick: Callable[[View], Job] | None = None,
    on_end: OnEnd | None = None,
    skip_idle: bool = False,
    name: str | None = None,
    description: str | None = None,
    params: Mapping[str, object] | None = None,
    files: Iterable[str | os.PathLike[str]] | None = None,
) -> None:
    """Acts as the policy of one run, and returns when that is over. Give one of `schedule`, `score` and `pick`.

    schedule: called at each pass with jobs queued, to start jobs and hold slots as it sees fit.
    score: a number for each job of `state.queue`. The highest is the pivot, and the rest backfill in that order.
    pick: one of `view.choices`, to start next. Until it can, other jobs backfill in queue order.
    on_end: told of each job that has ended, before the next decision.
    skip_idle: spares `schedule` the passes in which no job fits, the same job is first in the queue, no slot has gone
        or can move up, and no wake-up is due.
    name: the file's by default.
    params: each a default, or a dict with "default" and any of "description", "min", "max", "integer" and "choices".
    files: the data on which decisions depend, relative to this file. The code and the environment variables that
        it uses are followed too. Without a list, even an empty one, a sweep reuses none of the policy's runs.
    """
    deciders = [key for key, hook in (("schedule", schedule), ("score", score), ("pick", pick)) if hook is not None]
    if len(deciders) != 1:
        raise TypeError("serve needs just one of schedule, score and pick")
    if isinstance(files, str):
        raise TypeError(f"files must be a list, such as [{files!r}]")
    script = os.path.realpath(sys.argv[0])
    if _wire is None:
        sys.exit(f"This is a policy. Run it with: schedsim replay LOG --policy {sys.argv[0]}")
    hello = {
        "type": "hello",
        "protocol": PROTOCOL,
        "name": name or os.path.splitext(os.path.basename(script))[0],
        "description": description,
        "params": params and dict(params),
        "decides": deciders[0],
        "onEnd": on_end is not None,
        "skipIdle": skip_idle,
        "files": None if files is None else _files_of(script, files),
        "runtime": f"{sys.prefix} {sys.version}",
    }
    try:
        _wire.send(hello)
        begin = _wire.receive()
    except EOFError:
        # schedsim wanted only the hello, so what follows a run must not be done.
        sys.exit(0)
    random.seed(begin["seed"])
    state: Any = (Context if schedule else View if pick else State)(_wire, begin, on_end)
    try:
        while (message := _wire.receive())["type"] != "end":
            state._update(message)
            if schedule is not None:
                schedule(state)
                _wire.send({"type": "done", "calls": state._take_calls()})
            elif score is not None:
                _wire.send(_scores(score(state)))
            elif pick is not None:
                _wire.send(pick_message(pick(state)))
        state._end(message)
        if files is not None:
            _wire.send(_used_message(script))
    except Exception as error:
        _wire.send({"type": "error", "message": _report(error)})
        sys.exit(1)


def pick_message(job: Job) -> Message:
    if not isinstance(job, Job):
        raise TypeError(f"a pick must be a job of view.choices, not {job!r}")
    return {"type": "picked", "job": job.index}


def _scores(scores: Iterable[SupportsFloat]) -> Message:
    # JSON has no NaN. As text it reaches schedsim, which names the job.
    return {"type": "scores", "scores": [value if isfinite(value) else str(value) for value in map(float, scores)]}


def _files_of(script: str, declared: Iterable[str | os.PathLike[str]]) -> list[str]:
    data = {os.path.normpath(os.path.join(os.path.dirname(script), path)) for path in declared}
    return [script, *sorted((code_used(script)[0] | data) - {script})]


def _used_message(script: str) -> Message:
    own, packages = code_used(script)
    return {"type": "used", "paths": sorted(own | packages), "absent": sorted(absent), "variables": sorted(variables)}


def _report(error: Exception) -> str:
    """Prints the traceback. Gives the error, the last of the user's lines that it passed, and the job in hand there."""
    import traceback

    traceback.print_exc()
    place = about = ""
    for frame, line in traceback.walk_tb(error.__traceback__):
        path = frame.f_code.co_filename
        if os.path.dirname(path) != os.path.dirname(__file__):
            place = f" at {os.path.basename(path)}:{line}"
            job = frame.f_locals.get("job")
            about = f", on job {job.id}" if isinstance(job, Job) else about
    return f"{type(error).__name__}: {error}{place}{about}"

"""The environment: the policy's protocol, with this side in charge."""

from __future__ import annotations

import os
import warnings
from typing import Any, Union

from ._jobs import Job
from ._policy import pick_message
from ._state import OnEnd, View
from ._wire import PROTOCOL, Message, SchedsimError, Wire

Moment = Union[float, str]
"""Seconds on the log's clock, a duration from its start such as "30d", or a date."""

_MAX_SEED = 2**31 - 2


def command() -> list[str]:
    """How to run schedsim: the copy that this package came with, or else the one on the PATH."""
    import shutil

    folder = os.path.dirname(os.path.dirname(os.path.dirname(os.path.realpath(__file__))))
    own, node = os.path.join(folder, "bin", "run.js"), shutil.which("node")
    if node is not None and os.path.isfile(own):
        return [node, own]
    installed = shutil.which("schedsim")
    if installed is None:
        raise SchedsimError("the schedsim command was not found; put it and node on the PATH")
    return [installed]


def _flags(options: dict[str, object]) -> list[str]:
    flags = []
    for name, value in options.items():
        flag = "--" + name.rstrip("_").replace("_", "-")
        if value is True:
            flags.append(flag)
        elif isinstance(value, dict):
            flags.extend(f"{flag}={key}={item}" for key, item in value.items())
        elif isinstance(value, (list, tuple)):
            flags.append(f"{flag}={','.join(map(str, value))}")
        elif value is not None and value is not False:
            flags.append(f"{flag}={value}")
    return flags


class Environment:
    """Episodes on one log, in one process of schedsim, in which the caller picks each job that is to start next.

    `options` are the flags of `schedsim env`, as in measure="wait", until="180d", from_=3600 or speculate=True.
    """

    jobs: int
    """How many jobs the options select. Episodes stay within these."""
    first_submit: float
    last_submit: float
    processors: int
    window: dict[str, Any]
    """The seed, from and firstJobs with which `replay` runs the jobs of this episode."""
    summary: dict[str, Any] | None = None
    """Once an episode is over, what `schedsim replay --json` would print."""

    def __init__(self, log: str | os.PathLike[str], *, on_end: OnEnd | None = None, **options: object) -> None:
        # Imported here, since they would double the time that a policy takes to start.
        import subprocess
        import tempfile

        self._on_end = on_end
        self._view: View | None = None
        self._errors = tempfile.TemporaryFile()
        argv = [*command(), "env", *_flags(options), "--", os.fspath(log)]
        pipe = subprocess.PIPE
        # In a session of its own, Ctrl-C in a notebook does not end it. It ends when its input does.
        self._process = subprocess.Popen(argv, stdin=pipe, stdout=pipe, stderr=self._errors, start_new_session=True)
        assert self._process.stdout is not None and self._process.stdin is not None
        self._streams = (self._process.stdout, self._process.stdin, self._errors)
        self._wire = Wire(self._process.stdout, self._process.stdin)
        self._episodes = 0
        hello = self._receive()
        if hello["protocol"] != PROTOCOL:
            self.close()
            raise SchedsimError(f"schedsim speaks version {hello['protocol']} of the protocol, and this {PROTOCOL}")
        self.jobs, self.processors = hello["jobs"], hello["processors"]
        self.first_submit, self.last_submit = hello["firstSubmit"], hello["lastSubmit"]
        for warning in hello["warnings"]:
            warnings.warn(warning, stacklevel=2)

    def reset(
        self,
        seed: int | None = None,
        *,
        from_: Moment | None = None,
        until: Moment | None = None,
        jobs: int | None = None,
    ) -> View:
        """Begins an episode on an empty machine, and runs on to its first pick.

        seed: seeds this episode, and those after it that have none.
        jobs: how many: the first after `from_`, or without that, from a place that the seed draws.
        """
        if self._process.returncode is not None:
            raise SchedsimError("the environment is closed")
        if seed is not None:
            seed = seed % _MAX_SEED or _MAX_SEED
        self._view = self.summary = None
        self._episodes += 1
        window = {"seed": seed, "from": from_, "until": until, "jobs": jobs}
        self._wire.send({"type": "reset", "id": self._episodes, **window, "onEnd": self._on_end is not None})
        # A step that Ctrl-C cut short has left its answer unread.
        while (begin := self._receive()).get("id") != self._episodes:
            pass
        self.window = begin["window"]
        view, _ = self._run_on(View(self._wire, begin, self._on_end))
        if view is None:
            raise SchedsimError("no job of this episode was ever queued, so there is nothing to pick")
        return view

    def step(self, job: Job) -> tuple[View | None, float]:
        """Makes one of `view.choices` the next job to start, and runs on to the next pick. Others backfill around it.

        Gives the view, which is None once the episode is over, and the reward. Rewards add up to minus the measure.
        """
        view = self._view
        if view is None:
            raise SchedsimError("no episode is under way; reset the environment")
        message = pick_message(job)
        self._view = None
        self._wire.send(message)
        return self._run_on(view)

    def close(self) -> None:
        self._view = None
        self._process.kill()
        self._process.wait()
        for stream in self._streams:
            try:
                stream.close()
            except BrokenPipeError:
                pass

    def __enter__(self) -> Environment:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _run_on(self, view: View) -> tuple[View | None, float]:
        message = self._receive()
        if message["type"] == "end":
            self.summary = message["summary"]
            view._end(message)
        else:
            view._update(message)
            self._view = view
        return self._view, float(message["reward"])

    def _receive(self) -> Message:
        try:
            return self._wire.receive()
        except EOFError:
            status = self._process.wait()
            self._errors.seek(0)
            said = self._errors.read().decode(errors="replace").strip().removeprefix("error: ")
            self.close()
            raise SchedsimError(said or f"schedsim exited with status {status}") from None

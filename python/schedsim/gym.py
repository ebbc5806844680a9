"""The environment in Gymnasium's shape. Neither Gymnasium nor NumPy is needed, and each is used if it is there."""

from __future__ import annotations

import os
import random
from importlib import import_module
from math import log1p
from operator import index
from typing import TYPE_CHECKING, Any, NamedTuple

from ._environment import Environment
from ._features import features
from ._jobs import Job
from ._state import View
from ._wire import SchedsimError


def _optional(name: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        return None


_gymnasium, _numpy = _optional("gymnasium"), _optional("numpy")

if TYPE_CHECKING or _gymnasium is None:
    _Base = object
else:
    _Base = _gymnasium.Env

JOB_FEATURES = 5
MACHINE_FEATURES = 2
_MOST_QUEUED = log1p(10_000)


def observe(view: View, size: int = 128) -> Any:
    """What `GymEnv` shows, so that a `pick` can give the same to a trained agent. Action n is `view.choices[n]`.

    For each of the first `size` choices, 1 and its features; zeros in the places left; then the share of the machine
    that is free, and the queue's length on a logarithmic scale. It is a float32 array, or without NumPy a list.
    """
    rows = [value for job in view.choices[:size] for value in (1.0, *features(job, view))]
    length = size * JOB_FEATURES + MACHINE_FEATURES
    observation = _zeros(length, "float32")
    observation[: len(rows)] = rows
    observation[-2] = view.free / max(1, view.processors)
    observation[-1] = min(1.0, log1p(view.queued) / _MOST_QUEUED)
    return observation


def _zeros(length: int, kind: str) -> Any:
    return _numpy.zeros(length, kind) if _numpy else [{"float32": 0.0, "int8": 0, "bool": False}[kind]] * length


class _Box(NamedTuple):
    low: float
    high: float
    shape: tuple[int]


class _Discrete:
    def __init__(self, n: int) -> None:
        self.n = n
        self._random = random.Random(0)

    def seed(self, seed: int | None = None) -> None:
        self._random.seed(seed)

    def sample(self, mask: Any = None) -> int:
        return self._random.choice([action for action in range(self.n) if mask is None or mask[action]] or [0])


class GymEnv(_Base):
    """An action picks the job in that place of the observation. One that the mask rules out picks the first.

    size: how many jobs an observation has room for.
    jobs: the length of an episode, from a place that the seed draws. By default, it has every job.
    `options` are those of `Environment`.
    """

    metadata: dict[str, Any] = {"render_modes": []}
    render_mode = None
    view: View | None = None
    """All that is known at this step, for an observation of your own."""

    def __init__(self, log: str | os.PathLike[str], size: int = 128, jobs: int | None = None, **options: Any) -> None:
        if size < 1:
            raise ValueError(f"size must be at least 1, not {size}")
        if options.pop("render_mode", None) is not None:
            raise ValueError("there is no render mode; schedsim watch shows a policy at work")
        self._size, self._jobs = size, jobs
        self._length = size * JOB_FEATURES + MACHINE_FEATURES
        box, discrete = (_gymnasium.spaces.Box, _gymnasium.spaces.Discrete) if _gymnasium else (_Box, _Discrete)
        self.observation_space: Any = box(low=0.0, high=1.0, shape=(self._length,))
        self.action_space: Any = discrete(size)
        self._choices: list[Job] = []
        self._seeded = options.get("seed") is not None
        self.environment = Environment(log, **options)

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[Any, dict[str, Any]]:
        """`options` may have "from", "until" and "jobs". As in Gymnasium, a first seed that is not given is random."""
        if _gymnasium:
            _gymnasium.Env.reset(self, seed=seed)
        if seed is None and not self._seeded:
            seed = random.SystemRandom().getrandbits(63)
        window = {"from_" if name == "from" else name: value for name, value in (options or {}).items()}
        self._choices = []
        self.view = self.environment.reset(seed, **{"jobs": self._jobs, **window})
        self._seeded = True
        return self._observe(), {"action_mask": self._mask("int8"), "window": self.environment.window}

    def step(self, action: int) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        """The last step's info has the episode's "summary"."""
        place, choices = index(action), self._choices
        if not 0 <= place < self._size:
            raise ValueError(f"an action must be from 0 to {self._size - 1}, not {action}")
        if not choices:
            raise SchedsimError("no episode is under way; reset the environment")
        masked = place >= len(choices)
        self.view, reward = self.environment.step(choices[0 if masked else place])
        observation = self._observe()
        info = {"action_mask": self._mask("int8"), "masked_action": masked}
        if self.view is None:
            info["summary"] = self.environment.summary
        return observation, reward, self.view is None, False, info

    def action_masks(self) -> Any:
        """The mask as booleans, under the name by which sb3-contrib's MaskablePPO asks for it."""
        return self._mask("bool")

    def render(self) -> None:
        return None

    def close(self) -> None:
        self.environment.close()

    def __enter__(self) -> GymEnv:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _observe(self) -> Any:
        if self.view is None:
            self._choices = []
            return _zeros(self._length, "float32")
        self._choices = self.view.choices[: self._size]
        return observe(self.view, self._size)

    def _mask(self, kind: str) -> Any:
        mask = _zeros(self._size, kind)
        mask[: len(self._choices)] = [True if kind == "bool" else 1] * len(self._choices)
        return mask

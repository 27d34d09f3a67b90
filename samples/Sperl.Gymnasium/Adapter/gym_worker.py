"""Serves one Gymnasium environment to GymWorker.cs, over standard input and output.

A message is a letter, a length and that many bytes. Observations and actions travel as flat lists of doubles.
"""

import contextlib
import itertools
import json
import math
import os
import signal
import struct
import sys
import time
import traceback

HEADER = struct.Struct("=ci")
MOST_ACTIONS = 500  # The limit of FittedQLearning.
MOST_TABLE_STATES = 10_000  # By judgement: with more, arrays of whole numbers recur too seldom for a table.
MOST_INPUTS = 500  # By judgement: more than any robot of Gymnasium's shows, and less than an image.


class Refusal(Exception):
    """An error whose message says it all."""


def parts(space):
    """The spaces within nested tuples and dictionaries, in order."""
    if isinstance(space, (spaces.Tuple, spaces.Dict)):
        inner = space.spaces.values() if isinstance(space, spaces.Dict) else space.spaces
        return [part for each in inner for part in parts(each)]
    if isinstance(space, (spaces.Discrete, spaces.Box, spaces.MultiDiscrete, spaces.MultiBinary)):
        return [space]
    raise Refusal(f"The space {space} is not supported. Use Discrete, Box, MultiDiscrete, MultiBinary, or a Tuple or Dict of them.")


def ranges(space):
    """The least and the greatest value of each number in a space."""
    for part in parts(space):
        if isinstance(part, spaces.Box):
            low, high = part.low, part.high
        elif isinstance(part, spaces.MultiBinary):
            low, high = np.zeros(part.shape, int), np.ones(part.shape, int)
        else:
            low = part.start
            high = low + (part.n if isinstance(part, spaces.Discrete) else part.nvec) - 1
        yield from zip(np.ravel(low).tolist(), np.ravel(high).tolist())


def has_at_most(count, space):
    is_whole = all(part.dtype.kind != "f" for part in parts(space))
    return is_whole and math.prod(high - low + 1 for low, high in ranges(space)) <= count


def numbers_of(space, value):
    if isinstance(space, spaces.Discrete):
        return [int(value)]
    if isinstance(space, spaces.Tuple):
        return [x for each, item in zip(space.spaces, value) for x in numbers_of(each, item)]
    if isinstance(space, spaces.Dict):
        return [x for key, each in space.spaces.items() for x in numbers_of(each, value[key])]
    return np.ravel(value).tolist()


def value_of(space, numbers):
    """The inverse of numbers_of, which takes what it needs from an iterator."""
    if isinstance(space, spaces.Discrete):
        return int(next(numbers))
    if isinstance(space, spaces.Tuple):
        return tuple(value_of(each, numbers) for each in space.spaces)
    if isinstance(space, spaces.Dict):
        return {key: value_of(each, numbers) for key, each in space.spaces.items()}
    taken = itertools.islice(numbers, math.prod(space.shape))
    return np.array(list(taken if space.dtype.kind == "f" else map(round, taken)), space.dtype).reshape(space.shape)


def describe(env):
    seen, done = env.observation_space, env.action_space
    about = {"id": env.spec.id, "timeLimit": env.spec.max_episode_steps, "isTabular": False}
    if has_at_most(MOST_ACTIONS, done):
        about["actions"] = list(itertools.product(*(range(low, high + 1) for low, high in ranges(done))))
        is_discrete = all(isinstance(part, spaces.Discrete) for part in parts(seen))
        about["isTabular"] = is_discrete or has_at_most(MOST_TABLE_STATES, seen)
    elif all(isinstance(part, spaces.Box) for part in parts(done)):
        # As text, because JSON has no infinite numbers.
        about["low"], about["high"] = ([json.dumps(float(x)) for x in side] for side in zip(*ranges(done)))
    else:
        raise Refusal(f"The action space {done} is not supported. Use Box, or at most {MOST_ACTIONS} discrete actions.")
    if not about["isTabular"] and sum(map(spaces.flatdim, parts(seen))) > MOST_INPUTS:
        raise Refusal(f"The observation space {seen} is not supported. The networks take at most {MOST_INPUTS} numbers, and no images.")
    return about


def serve(env, requests, reply):
    about = describe(env)
    reply(b"k", json.dumps(about).encode())
    seen, done = env.observation_space, env.action_space
    while header := requests.read(HEADER.size):
        letter, length = HEADER.unpack(header)
        numbers = struct.unpack(f"{length // 8}d", requests.read(length))
        if letter == b"r":
            observation, outcome = env.reset(seed=int(numbers[0]))[0], (0, False, False)
        else:
            observation, reward, terminated, truncated, _ = env.step(value_of(done, iter(numbers)))
            outcome = (np.asarray(reward).item(), bool(terminated), bool(truncated))

        # A table takes whole numbers as they are. A network takes each Discrete as a one-hot vector.
        flat = numbers_of(seen, observation) if about["isTabular"] else spaces.flatten(seen, observation).tolist()
        reply(b"k", struct.pack(f"{3 + len(flat)}d", *outcome, *flat))


def supervise():
    """Forks, and returns in the child. Once the child or the caller is gone, the parent kills all that the child started."""
    caller, child = os.getppid(), os.fork()
    if child == 0:
        return os.setpgid(0, 0)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    ended, status, deadline = 0, 0, math.inf
    while not ended and time.monotonic() < deadline:
        time.sleep(0.05)
        ended, status = os.waitpid(child, os.WNOHANG)
        if os.getppid() != caller:
            deadline = min(deadline, time.monotonic() + 2)  # Time to close the environment.
    with contextlib.suppress(OSError):
        os.killpg(child, signal.SIGKILL)
    os._exit(128 + os.WTERMSIG(status) if os.WIFSIGNALED(status) else os.WEXITSTATUS(status))


def main(name, arguments):
    global np, spaces

    # The pipes become private, so the environment may print: that goes to standard error.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    replies.write(b"\0")  # Ends whatever Python printed as it started.

    def reply(letter, body):
        replies.write(HEADER.pack(letter, len(body)) + body)
        replies.flush()

    try:
        sys.path.insert(0, os.getcwd())  # For a name such as module:Name-v0.
        try:
            import gymnasium
            import numpy as np
            from gymnasium import spaces
        except ImportError as error:
            raise Refusal(f"{error}. Install Gymnasium with: {sys.executable} -m pip install gymnasium") from error
        env = gymnasium.make(name, **json.loads(arguments))
        try:
            serve(env, requests, reply)
        finally:
            env.close()
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        is_plain = isinstance(error, Refusal) or type(error).__module__ == "gymnasium.error"
        text = str(error) if is_plain else f"{type(error).__name__}: {error} ({place.filename}, line {place.lineno})"
        with contextlib.suppress(OSError):
            reply(b"e", text.encode(errors="replace"))


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the caller, which may want to play on.
    if hasattr(os, "fork"):
        supervise()
    main(*sys.argv[1:])

"""Serves one Gymnasium environment to GymWorker.cs, over standard input and output.

A message is a letter, a length and that many bytes. Requests are r(eset) and s(tep), and replies are (o)k and e(rror).
"""

import contextlib
import json
import math
import os
import select
import signal
import struct
import sys
import time
import traceback

CLOSING_SECONDS = 5  # As in GymWorker.cs.
HEADER = struct.Struct("=ci")


def serve(env, requests, reply):
    from gym_spaces import describe, observe, value_of

    about = describe(env)
    reply(b"k", json.dumps(about).encode())
    observations, actions = env.observation_space, env.action_space
    while header := requests.read(HEADER.size):
        letter, length = HEADER.unpack(header)
        numbers = struct.unpack(f"{length // 8}d", requests.read(length))
        if letter == b"r":
            observation, _ = env.reset(seed=int(numbers[0]))
            reward, terminated, truncated = 0, False, False
        else:
            observation, reward, terminated, truncated, _ = env.step(value_of(actions, iter(numbers)))
        reward = reward.item() if hasattr(reward, "item") else reward  # It may be an array of one number.
        flat = observe(observations, observation, about["isTabular"])
        reply(b"k", struct.pack(f"{3 + len(flat)}d", reward, bool(terminated), bool(truncated), *flat))


def explain(error):
    if isinstance(error, ModuleNotFoundError) and error.name == "gymnasium":
        return f"{error}. Install it with: {sys.executable} -m pip install gymnasium"
    if type(error).__module__ == "gymnasium.error":
        return str(error)
    place = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__}: {error} ({place.filename}, line {place.lineno})"


def main(name, arguments):
    # The pipes become private, so the environment may print: that goes to standard error.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    replies.write(b"\0")  # Ends whatever Python printed as it started.

    def reply(letter, body):
        replies.write(HEADER.pack(letter, len(body)) + body)
        replies.flush()

    sys.path.insert(0, os.getcwd())  # For a name such as module:Name-v0.
    env = None
    try:
        import gymnasium  # Only here can a failure be reported.

        env = gymnasium.make(name, **json.loads(arguments))
        serve(env, requests, reply)
    except Exception as error:
        with contextlib.suppress(BrokenPipeError):
            reply(b"e", explain(error).encode(errors="replace"))
    finally:
        if env is not None:
            env.close()


def supervise():
    """Starts a watcher. Once this process or its caller is gone, the watcher kills all that this process started."""
    worker = os.getpid()
    os.setpgid(0, 0)
    if child := os.fork():
        os.waitpid(child, 0)
        return

    # A second fork takes the watcher out of the tree of processes that the caller kills after a timeout.
    if os.fork():
        os._exit(0)
    os.setsid()
    os.close(1)
    caller = select.poll()
    caller.register(0, select.POLLHUP)
    deadline = math.inf
    with contextlib.suppress(OSError):
        while time.monotonic() < deadline:
            os.kill(worker, 0)  # Raises once the worker is gone.
            time.sleep(0.05)
            if caller.poll(0):
                deadline = min(deadline, time.monotonic() + CLOSING_SECONDS)
    with contextlib.suppress(OSError):
        os.killpg(worker, signal.SIGKILL)
    os._exit(0)


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the caller, which may want to play on.
    if hasattr(os, "fork"):
        supervise()
    main(*sys.argv[1:])

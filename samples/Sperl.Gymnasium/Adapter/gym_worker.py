"""Serves one Gymnasium environment to GymWorker.cs, over standard input and output.

A message is a letter, a length and that many bytes. Requests are r(eset) and s(tep), and replies are (o)k and e(rror).
"""

import contextlib
import json
import math
import os
import signal
import struct
import sys
import time
import traceback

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


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the caller, which may want to play on.
    if hasattr(os, "fork"):
        supervise()
    main(*sys.argv[1:])

"""Small environments for the tests of the adapter. Each is made as toy_environments:Toy-v0, with these keyword arguments."""

import os
import signal
import subprocess
import sys
import time

import gymnasium
import numpy as np
from gymnasium import spaces

SPACES = {
    "discrete": spaces.Discrete(3, start=-1),
    "tuple": spaces.Tuple([spaces.Discrete(2, start=5), spaces.Discrete(3)]),
    "matrix": spaces.Box(-1, 2, (2, 2)),
    "unbounded": spaces.Box(-np.inf, np.inf, (1,)),
    "few-integers": spaces.Box(1, 2, (2,), np.int8),
    "many-integers": spaces.Box(0, 1000, (2,), np.int64),
    "dictionary": spaces.Dict(bits=spaces.MultiBinary(2), dials=spaces.MultiDiscrete([2, 3], start=[1, 1])),
    "mixed": spaces.Tuple([spaces.Discrete(2), spaces.Box(0, 1, (1,))]),
    "text": spaces.Text(5),
    "image": spaces.Box(0, 255, (96, 96, 3), np.uint8),
}


class Toy(gymnasium.Env):
    """Shows random observations, refuses an action outside its space, and pays the sum of the action's numbers."""

    def __init__(self, seen="discrete", done="discrete", fault=None, folder=None):
        self.observation_space, self.action_space = SPACES[seen], SPACES[done]
        self.fault, self.folder = fault, folder
        if folder:
            helper = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(60)"])
            self.write("processes", f"{os.getpid()} {helper.pid}")

    def write(self, name, text):
        with open(os.path.join(self.folder, name), "w") as file:
            file.write(text)

    def reset(self, *, seed=None, options=None):
        super().reset(seed=seed)
        self.observation_space.seed(seed)
        return self.observation_space.sample(), {}

    def step(self, action):
        assert self.action_space.contains(action), f"{action!r} is no action"
        if self.fault == "raise":
            raise ValueError("the motor is on fire")
        if self.fault == "hang":
            time.sleep(60)
        if self.fault == "die":
            os.kill(os.getpid(), signal.SIGTERM)
        if self.fault == "chatter":
            print("from Python", sys.stdin.read(), flush=True)
            os.write(1, b"from C\n")
        reward = sum(np.sum(part) for part in action.values()) if isinstance(action, dict) else np.sum(action)
        return self.observation_space.sample(), reward, False, False, {}

    def close(self):
        if self.folder:
            self.write("closed", "")


gymnasium.register("Toy-v0", Toy, max_episode_steps=3)
gymnasium.register("Endless-v0", Toy)

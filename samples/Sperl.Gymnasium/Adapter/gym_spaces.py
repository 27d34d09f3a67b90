"""Turns Gymnasium's spaces and their values into flat lists of numbers, and back."""

import itertools
import json
import math

import numpy as np
from gymnasium import spaces
from gymnasium.error import Error

MOST_ACTIONS = 500  # The limit of FittedQLearning.
MOST_TABLE_STATES = 10_000  # By judgement: with more, arrays of whole numbers recur too seldom for a table.
MOST_INPUTS = 500  # By judgement: more than any robot of Gymnasium's shows, and less than an image.


def parts(space):
    """The spaces within nested tuples and dictionaries, in order."""
    if isinstance(space, (spaces.Tuple, spaces.Dict)):
        inner = space.spaces.values() if isinstance(space, spaces.Dict) else space.spaces
        return [part for each in inner for part in parts(each)]
    if isinstance(space, (spaces.Discrete, spaces.Box, spaces.MultiDiscrete, spaces.MultiBinary)):
        return [space]
    raise Error(f"The space {space} is not supported. Use Discrete, Box, MultiDiscrete, MultiBinary, or a Tuple or Dict of them.")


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
    """The inverse of numbers_of. It takes the numbers that it needs from an iterator."""
    if isinstance(space, spaces.Discrete):
        return int(next(numbers))
    if isinstance(space, spaces.Tuple):
        return tuple(value_of(each, numbers) for each in space.spaces)
    if isinstance(space, spaces.Dict):
        return {key: value_of(each, numbers) for key, each in space.spaces.items()}
    taken = itertools.islice(numbers, math.prod(space.shape))
    return np.array(list(taken if space.dtype.kind == "f" else map(round, taken)), space.dtype).reshape(space.shape)


def describe(env):
    """What GymEnvironment.cs reads as a GymDescription."""
    observations, actions = env.observation_space, env.action_space
    about = {"id": env.spec.id, "timeLimit": env.spec.max_episode_steps, "isTabular": False}
    if has_at_most(MOST_ACTIONS, actions):
        about["actions"] = list(itertools.product(*(range(low, high + 1) for low, high in ranges(actions))))
        is_discrete = all(isinstance(part, spaces.Discrete) for part in parts(observations))
        about["isTabular"] = is_discrete or has_at_most(MOST_TABLE_STATES, observations)
    elif all(isinstance(part, spaces.Box) for part in parts(actions)):
        # As text, because JSON has no infinite numbers.
        about["low"], about["high"] = ([json.dumps(float(x)) for x in side] for side in zip(*ranges(actions)))
    else:
        raise Error(f"The action space {actions} is not supported. Use Box, or at most {MOST_ACTIONS} discrete actions.")
    if not about["isTabular"] and sum(map(spaces.flatdim, parts(observations))) > MOST_INPUTS:
        raise Error(f"The observation space {observations} is not supported. Networks take at most {MOST_INPUTS} numbers, and no images.")
    return about


def observe(space, observation, is_tabular):
    """A table takes whole numbers as they are. A network takes each Discrete as a one-hot vector."""
    return numbers_of(space, observation) if is_tabular else spaces.flatten(space, observation).tolist()

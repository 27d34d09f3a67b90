"""exact.py ID POLICY [KWARGS]: prints the best expected return of a toy-text environment, and that of a saved table.

Both come from backward induction, on the environment's own probabilities or on the rules of Blackjack.
"""

import collections
import functools
import json
import sys

import gymnasium

CARDS = [(card, (4 if card == 10 else 1) / 13) for card in range(1, 11)]


def add(total, is_soft, card):
    """A soft hand counts one ace as 11."""
    hard = total - 10 * is_soft + card
    return (hard + 10, 1) if (is_soft or card == 1) and hard <= 11 else (hard, 0)


@functools.cache
def against_dealer(player, total, is_soft):
    if total < 17:
        return sum(chance * against_dealer(player, *add(total, is_soft, card)) for card, chance in CARDS)
    return 1 if total > 21 else (player > total) - (player < total)


def blackjack_outcomes(time, state, action):
    total, shown, is_soft = state
    if action == 1:
        hands = [(chance, add(total, is_soft, card)) for card, chance in CARDS]
        return [(chance, (new, shown, soft), -(new > 21), new > 21) for chance, (new, soft) in hands]

    # By Sutton and Barto's rules, which Blackjack-v1 follows, 21 from two cards loses nothing and ties only with the same.
    if time == 0 and total == 21:
        return [(chance, state, int({shown, card} != {1, 10}), True) for card, chance in CARDS]
    return [(1, state, against_dealer(total, *add(0, 0, shown)), True)]


def blackjack_starts():
    starts = collections.Counter()
    for first, p in CARDS:
        for second, q in CARDS:
            total, is_soft = add(*add(0, 0, first), second)
            for shown, r in CARDS:
                starts[total, shown, is_soft] += p * q * r
    return starts


def main(name, path, arguments="{}"):
    env = gymnasium.make(name, **json.loads(arguments))
    if name.startswith("Blackjack"):
        starts, outcomes = blackjack_starts(), blackjack_outcomes
    else:
        starts = {(state,): chance for state, chance in enumerate(env.unwrapped.initial_state_distrib) if chance > 0}

        def outcomes(time, state, action):
            return [(chance, (int(to),), reward, ends) for chance, to, reward, ends in env.unwrapped.P[state[0]][action]]

    with open(path) as file:
        periods = json.load(file)["policy"]["decisions"]
    table = [{tuple(row["state"]): row["action"][0] for row in period} for period in periods]

    def start_value(choices):
        @functools.cache
        def value(time, state):
            if time == len(table):
                return 0
            return max(
                sum(chance * (reward + (0 if ends else value(time + 1, to))) for chance, to, reward, ends in outcomes(time, state, action))
                for action in choices(time, state)
            )

        return float(sum(chance * value(0, state) for state, chance in starts.items()))

    sys.setrecursionlimit(100 + 10 * len(table))
    best = start_value(lambda time, state: range(env.action_space.n))
    learned = start_value(lambda time, state: [table[time].get(state, 0)])
    print(json.dumps({"best": best, "learned": learned}))


if __name__ == "__main__":
    main(*sys.argv[1:])

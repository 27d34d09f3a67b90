using CsCheck;

namespace Sperl.Tests;

/// <summary>
/// A small random model kept as plain arrays, so that a test can enumerate its paths without the library. States, actions,
/// transitions and rewards change with time, rewards are random, and the last state may be absorbing.
/// </summary>
/// <param name="Outcomes">By time, state and action: (next, weight, reward).</param>
/// <param name="Payoffs">By state.</param>
/// <param name="Absorbs">Whether the last state is absorbing.</param>
/// <param name="Seed">Picks an arbitrary policy.</param>
internal sealed record World((int Next, int Weight, double Reward)[][][][] Outcomes, double[] Payoffs, bool Absorbs, int Seed)
{
    private static readonly Gen<double> Tenths = Gen.Int[-30, 30].Select(tenths => tenths / 10.0);

    public static Gen<World> Any { get; } =
        from horizon in Gen.Int[1, 4]
        from states in Gen.Int[2, 4]
        from outcomes in Gen.Select(Gen.Int[0, states - 1], Gen.Int[1, 4], Tenths).Array[1, 3].Array[1, 4].Array[states].Array[
            horizon
        ]
        from payoffs in Tenths.Array[states]
        from absorbs in Gen.Bool
        from seed in Gen.Int[0, 1000]
        select new World(outcomes, payoffs, absorbs, seed);

    public int Horizon => Outcomes.Length;

    public FiniteMdp<int, int> Model =>
        field ??= FiniteMdp.FromRows(
            Horizon,
            0,
            from self in Selves
            from action in Actions(self)
            from outcome in Lottery(self.Time, self.State, action)
            select new Transition<int, int>(self.State, action, outcome.Next, outcome.Probability, outcome.Reward, self.Time),
            state => Payoffs[state],
            IsAbsorbing
        );

    public IEnumerable<Self<int>> Selves =>
        from time in Enumerable.Range(0, Horizon)
        from state in Enumerable.Range(0, Payoffs.Length)
        where !IsAbsorbing(state)
        select new Self<int>(time, state);

    public IPolicy<int, int> ArbitraryPolicy =>
        Policy.From(Model, (time, state) => (Seed + 7 * time + 3 * state) % Outcomes[time][state].Length);

    /// <summary>Depends on the self's time and state, and is not linear in the reward.</summary>
    public static double R(Self<int> self, Step<int, int> step) =>
        (step.Reward - 0.1 * self.State * step.Reward * step.Reward) / (1 + step.Time - self.Time)
        + 0.3 * Math.Sin(step.Action + self.State * step.State);

    public static double F(Self<int> self, int state, double payoff) =>
        payoff * (1 + 0.2 * self.Time) - 0.4 * Math.Abs(state - self.State);

    public static double G(Self<int> self, ReadOnlySpan<double> means) =>
        Math.Cos(means[0] + self.Time) - 0.3 * (1 + self.State) * Math.Sqrt(means[1]);

    public Criterion Custom(bool withG = true) =>
        withG ? Criterion.Custom(Model, R, F, [x => x, x => x * x], G) : Criterion.Custom(Model, R, F);

    public bool IsAbsorbing(int state) => Absorbs && state == Payoffs.Length - 1;

    public IEnumerable<int> Actions(Self<int> self) => Enumerable.Range(0, Outcomes[self.Time][self.State].Length);

    public IEnumerable<Outcome<int>> Lottery(int time, int state, int action) =>
        Outcomes[time]
            [state][action]
            .Select(outcome => new Outcome<int>(
                outcome.Next,
                (double)outcome.Weight / Outcomes[time][state][action].Sum(other => other.Weight),
                outcome.Reward
            ));

    /// <summary>Every way that the future can go after an action.</summary>
    public IEnumerable<(double Chance, Step<int, int>[] Steps, int End)> Paths(
        Self<int> self,
        int action,
        IPolicy<int, int> policy
    ) =>
        from outcome in Lottery(self.Time, self.State, action)
        let next = new Self<int>(self.Time + 1, outcome.Next)
        from rest in next.Time == Horizon || IsAbsorbing(next.State)
            ? [(1.0, [], next.State)]
            : Paths(next, policy.Act(next.Time, next.State), policy)
        select (
            outcome.Probability * rest.Chance,
            (Step<int, int>[])[new(self.Time, self.State, action, outcome.Reward), .. rest.Steps],
            rest.End
        );

    /// <summary>Q under <see cref="Custom"/>, straight from its definition.</summary>
    public double BruteForceQ(Self<int> self, int action, IPolicy<int, int> policy, bool withG = true)
    {
        var paths = Paths(self, action, policy).ToList();
        return paths.Sum(path => path.Chance * (path.Steps.Sum(step => R(self, step)) + F(self, path.End, Payoffs[path.End])))
            + (
                withG
                    ? G(self, [paths.Sum(path => path.Chance * path.End), paths.Sum(path => path.Chance * path.End * path.End)])
                    : 0
            );
    }

    /// <summary>
    /// Ordinary backward induction: the best that can be had after an action, if these weigh the rewards and payoffs.
    /// </summary>
    public double Optimum(int time, int state, int action, Func<Step<int, int>, double> reward, Func<int, double> payoff) =>
        Lottery(time, state, action)
            .Sum(outcome =>
                outcome.Probability
                * (
                    reward(new(time, state, action, outcome.Reward))
                    + (
                        time + 1 == Horizon || IsAbsorbing(outcome.Next)
                            ? payoff(outcome.Next)
                            : Actions(new(time + 1, outcome.Next))
                                .Max(later => Optimum(time + 1, outcome.Next, later, reward, payoff))
                    )
                )
            );
}

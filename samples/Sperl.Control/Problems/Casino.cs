namespace Sperl.Control;

/// <summary>Barberis's casino. A gambler may bet 10 in each period, or leave for good. The state is the winnings and a flag.</summary>
internal sealed record Casino(int Horizon, double WinChance, Criterion Criterion)
{
    private const double Stake = 10;
    private static readonly string[] Choices = ["leave", "bet"];
    private static readonly Vec Start = [0, 0];

    public IDiscreteSimulator<Vec, string> Simulator =>
        Sperl.Simulator.Discrete<Vec, string>(
            Horizon,
            Start,
            actions: (_, state) => HasLeft(state) ? [] : Choices,
            step: (_, state, action, random) => (After(state, action, wins: random.NextDouble() < WinChance), 0),
            terminal: state => state[0]
        );

    /// <summary>How far the first self's value is off or, if that is more, the expected deviation gain. Both are in stakes.</summary>
    public double ErrorOf(IPolicy<Vec, string> policy)
    {
        var model = FiniteMdp.Explore<Vec, string>(
            Horizon,
            Start,
            actions: _ => Choices,
            outcomes: (state, action) =>
                [new(After(state, action, wins: true), WinChance), new(After(state, action, wins: false), 1 - WinChance)],
            terminal: state => state[0],
            absorbing: HasLeft
        );
        double exact = BackwardPolicyIteration.Solve(model, Criterion).StartValue;
        double learned = PolicyEvaluation.Evaluate(model, Criterion, policy).StartValue;
        return Math.Max(Math.Abs(learned - exact), Equilibrium.Check(model, Criterion, policy).ExpectedDeviationGain) / Stake;
    }

    private static bool HasLeft(Vec state) => state[1] > 0;

    private static Vec After(Vec state, string action, bool wins) =>
        action == "leave" ? [state[0], 1] : [state[0] + (wins ? Stake : -Stake), 0];
}

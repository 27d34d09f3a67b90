namespace Sperl;

/// <summary>
/// A criterion as a critic holds it: a short outlook and, last, one sum that is personal to a self. Discounting that is not
/// geometric counts as personal, so that a critic takes the delay as an input and needs no output for each earlier time.
/// </summary>
internal sealed class Valuation<TAction>
{
    // The weight of a sample in the finite difference of Influence: small against G's curvature, large against rounding.
    private const double DifferenceStep = 1e-4;

    private readonly Preferences<Vec, TAction> preferences;
    private readonly int width;
    private readonly bool isByDelay;

    public Valuation(Criterion criterion, int horizon)
    {
        preferences = criterion.Bind<Vec, TAction>(horizon).RequireCritic("A network learner");
        Horizon = horizon;
        isByDelay = preferences is { DiscountWeights: not null, Geometric: null };
        width = isByDelay ? 0 : preferences.Width(horizon);
        IsPersonal = isByDelay || preferences.IsPersonal;
        Size = width + (IsPersonal ? 1 : 0);
    }

    public int Horizon { get; }

    public int Size { get; }

    public bool IsPersonal { get; }

    public bool IsNonlinear => preferences.IsNonlinear;

    public bool HasSpread => preferences.HasSpread;

    public bool IsSpread(int index) => preferences.IsSpread(index);

    /// <summary>How many of a critic's inputs identify the self whose personal sum is wanted.</summary>
    public int SelfWidth(int stateSize) =>
        !IsPersonal ? 0
        : isByDelay ? 2
        : 2 + stateSize;

    public void Describe(Self<Vec> self, int time, Span<double> inputs)
    {
        if (!IsPersonal)
            return;
        double delay = time - self.Time;
        inputs[0] = 1 / (1 + delay * delay);
        inputs[1] = Math.Log(1 + delay);
        if (!isByDelay)
            self.State.CopyTo(inputs[2..]);
    }

    /// <summary>The outlook from a state in which nothing more happens until its payoff comes at the horizon.</summary>
    public void End(Self<Vec> self, Self<Vec> end, double payoff, Span<double> outlook)
    {
        if (IsPersonal)
            outlook[width] = preferences.Terminal(self, end.State, payoff);
        if (width == 0)
            return;
        var shared = outlook[..width];
        preferences.End(end.State, payoff, shared);
        if (shared.ContainsAnyExcept(0.0))
        {
            for (int time = Horizon - 1; time >= end.Time; time--)
                preferences.Prepend(time, 0, shared, shared);
        }
    }

    public void Prepend(Self<Vec> self, in Step<Vec, TAction> step, Span<double> outlook)
    {
        Prepend(step.Time, step.Reward, outlook);
        if (IsPersonal)
            outlook[width] += Personal(self, step);
    }

    /// <summary>
    /// The part that all selves share. With the reward 0 it carries an error in the next outlook back one step.
    /// </summary>
    public void Prepend(int time, double reward, Span<double> outlook)
    {
        if (width > 0)
            preferences.Prepend(time, reward, outlook[..width], outlook[..width]);
    }

    public double Personal(Self<Vec> self, in Step<Vec, TAction> step) => preferences.Reward(self, step);

    public void Centre(Span<double> sample, ReadOnlySpan<double> average) => preferences.Centre(sample, average);

    public void Blend(Span<double> outlook, ReadOnlySpan<double> other, double chance) =>
        preferences.Blend(outlook, other, chance);

    public double Score(Self<Vec> self, ReadOnlySpan<double> outlook) =>
        (width > 0 ? preferences.Score(self, outlook[..width]) : 0) + (IsPersonal ? outlook[width] : 0);

    /// <summary>
    /// The influence function: how fast the score rises as this sample is mixed into the expected outlook. Its mean follows small
    /// changes of the score even where G makes the score of a single sample meaningless.
    /// </summary>
    public double Influence(Self<Vec> self, ReadOnlySpan<double> sample, ReadOnlySpan<double> expected)
    {
        Span<double> mixed = stackalloc double[Size];
        expected.CopyTo(mixed);
        Blend(mixed, sample, DifferenceStep);
        return (Score(self, mixed) - Score(self, expected)) / DifferenceStep;
    }
}

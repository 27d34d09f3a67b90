namespace Sperl;

/// <summary>What the sweeps over a log ask of a criterion, beyond its own members.</summary>
internal static class LogScoring
{
    // Small enough to give a derivative, and large enough to keep twelve digits of it.
    private const double Infinitesimal = 1e-4;

    /// <summary>Whether the score is a weighted sum of the rewards, with weights that depend on the delay alone.</summary>
    public static bool IsDiscountedSum<TState, TAction>(this Preferences<TState, TAction> preferences) =>
        preferences.DiscountWeights is not null;

    /// <summary>The same criterion with the shortest outlook that the selves of time 0 need.</summary>
    public static Preferences<TState, TAction> ForFirstSelf<TState, TAction>(this Preferences<TState, TAction> preferences) =>
        preferences.IsDiscountedSum() ? new FirstSelf<TState, TAction>(preferences) : preferences;

    /// <summary>How fast the score of an outlook changes as a sample is mixed into it with a small chance.</summary>
    public static double InfluenceOf<TState, TAction>(
        this Preferences<TState, TAction> preferences,
        Self<TState> self,
        ReadOnlySpan<double> sample,
        (double Score, double Chance) mixing,
        ReadOnlySpan<double> outlook,
        Span<double> scratch
    )
    {
        var mixed = scratch[..outlook.Length];
        outlook.CopyTo(mixed);
        preferences.Blend(mixed, sample[..outlook.Length], mixing.Chance);
        return (preferences.Score(self, mixed) - mixing.Score) / mixing.Chance;
    }

    /// <summary>
    /// The score of an expected outlook, plus a sample's influence on it. The mean of these is the score of the samples' lottery,
    /// to first order, even if the expected outlook is a little off.
    /// </summary>
    public static double LinearisedScore<TState, TAction>(
        this Preferences<TState, TAction> preferences,
        Self<TState> self,
        ReadOnlySpan<double> sample,
        ReadOnlySpan<double> expected,
        Span<double> scratch
    )
    {
        double score = preferences.Score(self, expected);
        return score + preferences.InfluenceOf(self, sample, (score, Infinitesimal), expected, scratch);
    }

    /// <summary>A discounted sum as the selves of time 0 see it: one number.</summary>
    private sealed class FirstSelf<TState, TAction>(Preferences<TState, TAction> all) : Preferences<TState, TAction>
    {
        private readonly double[] weights = all.DiscountWeights!;

        public override bool IsNonlinear => false;

        public override double[]? DiscountWeights => weights;

        public override int Width(int time) => 1;

        public override void End(TState state, double payoff, Span<double> outlook) => outlook[0] = weights[^1] * payoff;

        public override void Prepend(int time, double reward, ReadOnlySpan<double> next, Span<double> outlook) =>
            outlook[0] = weights[time] * reward + next[0];

        public override double Score(Self<TState> self, ReadOnlySpan<double> outlook) => outlook[0];

        public override double Reward(Self<TState> self, Step<TState, TAction> step) => all.Reward(self, step);

        public override double Terminal(Self<TState> self, TState state, double payoff) => all.Terminal(self, state, payoff);
    }
}

/// <summary>The outlooks from states in which an episode has ended, for a sweep whose times only fall.</summary>
internal sealed class AbsorbedOutlooks<TState, TAction>(Preferences<TState, TAction> preferences, int horizon)
{
    private readonly double[] work = new double[preferences.Width(horizon)];
    private readonly double[] before = new double[preferences.Width(horizon)];
    private int timeOfUnit = int.MaxValue;

    public void Fill(int time, TState state, double payoff, Span<double> outlook)
    {
        if (preferences.IsDiscountedSum())
        {
            // The outlook of a payoff of 1 is carried back once, and scaled.
            if (timeOfUnit == int.MaxValue)
                preferences.End(state, 1, work);
            for (timeOfUnit = Math.Min(timeOfUnit, horizon); timeOfUnit > time; timeOfUnit--)
                preferences.Prepend(timeOfUnit - 1, 0, work, work);
            for (int i = 0; i < outlook.Length; i++)
                outlook[i] = payoff * work[i];
            return;
        }

        // Without discounting, one period of waiting changes nothing, and then neither do the others.
        preferences.End(state, payoff, work);
        for (int later = horizon - 1; later >= time; later--)
        {
            work.CopyTo(before, 0);
            preferences.Prepend(later, 0, work, work);
            if (work.AsSpan().SequenceEqual(before))
                break;
        }
        work.AsSpan(0, outlook.Length).CopyTo(outlook);
    }
}

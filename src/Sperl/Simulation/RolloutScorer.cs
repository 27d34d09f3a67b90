namespace Sperl;

/// <summary>What a self makes of one episode that begins with it.</summary>
/// <param name="Self">Who judges.</param>
/// <param name="Outlook">The outlook from the self's time, were this episode sure.</param>
/// <param name="Personal">The self's own sum of R and F, which counts on top of the outlook's score.</param>
internal readonly record struct Rollout<TState>(Self<TState> Self, double[] Outlook, double Personal);

/// <summary>Scores played episodes by a criterion. Several episodes of one self count as a lottery with equal chances.</summary>
internal sealed class RolloutScorer<TState, TAction>(Preferences<TState, TAction> preferences, int horizon)
{
    // The weight of the finite difference behind an influence. By trial: small against curvature, and large against rounding.
    private const double InfluenceStep = 1e-4;

    /// <summary>The episode as its first self sees it.</summary>
    public Rollout<TState> Appraise(Episode<TState, TAction> episode)
    {
        var self = episode.Steps is [var first, ..] ? new Self<TState>(first.Time, first.State) : new(0, episode.FinalState);
        double[] outlook = new double[preferences.Width(horizon)];
        preferences.End(episode.FinalState, episode.TerminalPayoff, outlook);
        for (int time = horizon - 1; time >= self.Time; time--)
        {
            double reward = time - self.Time < episode.Steps.Count ? episode.Steps[time - self.Time].Reward : 0;
            preferences.Prepend(time, reward, outlook, outlook);
        }
        Array.Resize(ref outlook, preferences.Width(self.Time));
        return new(self, outlook, preferences.IsPersonal ? PersonalSum(self, episode) : 0);
    }

    /// <summary>What the lottery is worth to the first rollout's self.</summary>
    public double Score(params ReadOnlySpan<Rollout<TState>> rollouts)
    {
        double personal = 0;
        foreach (var rollout in rollouts)
            personal += rollout.Personal / rollouts.Length;
        return ScoreOutlooks(rollouts) + personal;
    }

    /// <summary>The same without the personal sums.</summary>
    public double ScoreOutlooks(params ReadOnlySpan<Rollout<TState>> rollouts) =>
        preferences.NeedsLottery
            ? preferences.Score(rollouts[0].Self, LotteryOf(rollouts))
            : preferences.Score(rollouts[0].Self, Blend(rollouts));

    /// <summary>The score, less the bias that a non-linear criterion has in a small sample.</summary>
    public double DebiasedScore(ReadOnlySpan<Rollout<TState>> rollouts)
    {
        int half = rollouts.Length / 2;
        return Jackknife.OfHalves(Score(rollouts), Score(rollouts[..half]), Score(rollouts[half..]));
    }

    /// <summary>
    /// The delta method: the lottery's score plus each rollout's influence on it. The mean of these numbers is the score, and
    /// their spread gives its standard error.
    /// </summary>
    public double[] Linearise(Rollout<TState>[] rollouts)
    {
        if (preferences.NeedsLottery)
        {
            double[] totals = Array.ConvertAll(rollouts, rollout => rollout.Outlook[0]);
            return LotteryInfluence.Linearise(totals, lottery => preferences.Score(rollouts[0].Self, lottery));
        }
        double[] all = Blend(rollouts);
        var self = rollouts[0].Self;
        double score = preferences.Score(self, all);
        return Array.ConvertAll(rollouts, rollout =>
        {
            double[] shifted = [.. all];
            preferences.Blend(shifted, rollout.Outlook, InfluenceStep);
            return score + (preferences.Score(self, shifted) - score) / InfluenceStep + rollout.Personal;
        });
    }

    private static Lottery LotteryOf(ReadOnlySpan<Rollout<TState>> rollouts)
    {
        var totals = new (double Total, double Probability)[rollouts.Length];
        for (int i = 0; i < totals.Length; i++)
            totals[i] = (rollouts[i].Outlook[0], 1);
        return Compounding.OfWeights(totals);
    }

    private double PersonalSum(Self<TState> self, Episode<TState, TAction> episode) =>
        episode.Steps.Sum(step => preferences.Reward(self, step))
        + preferences.Terminal(self, episode.FinalState, episode.TerminalPayoff);

    private double[] Blend(ReadOnlySpan<Rollout<TState>> rollouts)
    {
        double[] outlook = new double[rollouts[0].Outlook.Length];
        for (int i = 0; i < rollouts.Length; i++)
            preferences.Blend(outlook, rollouts[i].Outlook, 1.0 / (i + 1));
        return outlook;
    }
}

/// <summary>Quenouille's correction of a bias that falls as one over the size of the sample.</summary>
internal static class Jackknife
{
    /// <summary>From a statistic of a whole sample and of its two halves. It is exact for a variance.</summary>
    public static double OfHalves(double whole, double first, double second) => 2 * whole - (first + second) / 2;
}

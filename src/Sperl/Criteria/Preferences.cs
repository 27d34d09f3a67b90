namespace Sperl;

/// <summary>
/// A criterion in the form that every solver and learner works with. An <em>outlook</em> is a few numbers that sum up a
/// random future well enough for every self to score it. What no short outlook can hold, an R or F that may depend on the self
/// in any way, is <em>personal</em>: it is summed for each self apart, and added to the score.
/// </summary>
/// <remarks>
/// The abstract members are all that a criterion needs. The virtual ones declare structure, from which solvers pick shortcuts.
/// </remarks>
internal abstract class Preferences<TState, TAction>
{
    /// <summary>Whether <see cref="Reward"/> and <see cref="Terminal"/> count on top of the outlook's score.</summary>
    public virtual bool IsPersonal => false;

    /// <summary>Whether there is a G, so that even a self who could commit has no Bellman equation.</summary>
    public abstract bool IsNonlinear { get; }

    /// <summary>Whether rare outcomes may weigh far more than their chances, as under any G but mean-variance.</summary>
    public bool NeedsLargeSamples => IsNonlinear && RiskAversion is null or { IsOnDeviation: true };

    /// <summary>Whether the outlook holds a spread, so that <see cref="Centre"/> matters.</summary>
    public virtual bool HasSpread => false;

    /// <summary>Whether rewards and payoffs enter the outlook. If not, only a personal R or F counts them.</summary>
    public virtual bool OutlookHoldsRewards => true;

    /// <summary>Whether there is a G that takes the expectations of the user's own statistics.</summary>
    public bool HasStatistics => IsNonlinear && !OutlookHoldsRewards;

    /// <summary>Whether the score depends only on the self and on the lottery of the undiscounted total.</summary>
    public virtual bool IsOfTotal => false;

    /// <summary>Whether a random future must be kept as a <see cref="Lottery"/>, as no outlook sums it up.</summary>
    public virtual bool NeedsLottery => false;

    /// <summary>
    /// Whether a random reward counts by more than its mean and variance, so that a learner must keep its values.
    /// </summary>
    public bool NeedsEachReward => IsPersonal || NeedsLottery;

    /// <summary>Whether a plain regression learns the outlook from samples well enough to choose by its score.</summary>
    public virtual bool SuitsCritics => true;

    /// <summary>If the score is a discounted sum, the weight of each delay from 0 to the horizon.</summary>
    public virtual double[]? DiscountWeights => null;

    /// <summary>β and δ, if those weights are 1, βδ, βδ², ….</summary>
    public virtual (double Beta, double Delta)? Geometric => null;

    /// <summary>α and p, if those weights are (1 + α·delay)^(−p).</summary>
    public virtual (double Alpha, double Power)? PowerLaw => null;

    /// <summary>The risk aversion, if the score is the mean less a multiple of the variance or of the deviation.</summary>
    public virtual RiskAversion<TState>? RiskAversion => null;

    /// <summary>The weight and the level, if the score is mean-CVaR.</summary>
    public virtual MeanCvar? MeanCvar => null;

    /// <summary>The total at which a self's score of a lottery has a kink, if the criterion declares one.</summary>
    public virtual double? Reference(Self<TState> self) => null;

    /// <summary>Whether this number of the outlook is a spread, which the best and worst rewards do not bound.</summary>
    public virtual bool IsSpread(int index) => false;

    /// <summary>How many numbers an outlook from this time has. It never falls with time.</summary>
    public abstract int Width(int time);

    /// <summary>The outlook at the horizon.</summary>
    public abstract void End(TState state, double payoff, Span<double> outlook);

    /// <summary>The outlook of a sure reward followed by the future <paramref name="next"/>, which it may overwrite.</summary>
    public abstract void Prepend(int time, double reward, ReadOnlySpan<double> next, Span<double> outlook);

    /// <summary>Makes the outlook that of a lottery: <paramref name="other"/> with this chance, and otherwise itself.</summary>
    public virtual void Blend(Span<double> outlook, ReadOnlySpan<double> other, double chance)
    {
        for (int i = 0; i < outlook.Length; i++)
            outlook[i] = chance == 1 ? other[i] : outlook[i] + chance * (other[i] - outlook[i]);
    }

    /// <summary>
    /// Adjusts a sample, given the plain average of its kind, so that the average of adjusted samples is their blend.
    /// </summary>
    public virtual void Centre(Span<double> sample, ReadOnlySpan<double> average) { }

    /// <summary>What a self makes of an outlook from its own time.</summary>
    public abstract double Score(Self<TState> self, ReadOnlySpan<double> outlook);

    /// <summary>What a self makes of the lottery of its total, if the criterion <see cref="NeedsLottery"/>.</summary>
    public virtual double Score(Self<TState> self, Lottery lottery) => throw new NotSupportedException();

    /// <summary>The size to which the rounding error of that score is proportional.</summary>
    public virtual double GrossScore(Self<TState> self, Lottery lottery) => throw new NotSupportedException();

    /// <summary>R.</summary>
    public abstract double Reward(Self<TState> self, Step<TState, TAction> step);

    /// <summary>F.</summary>
    public abstract double Terminal(Self<TState> self, TState state, double payoff);

    /// <summary>The statistics of a final state whose expectations G takes.</summary>
    public virtual double[] Statistics(TState state, double payoff) => [];

    /// <summary>One of those statistics.</summary>
    public virtual double Statistic(int index, TState state, double payoff) => Statistics(state, payoff)[index];

    /// <summary>The same preferences, with the expected statistics passed through a function before G sees them.</summary>
    public virtual Preferences<TState, TAction> WithStatistics(Func<ReadOnlySpan<double>, double[]> corrected) => this;

    /// <summary>Itself, unless a method that learns outlooks from samples cannot serve it.</summary>
    /// <param name="method">The method, as the subject of a sentence.</param>
    public Preferences<TState, TAction> RequireCritic(string method) =>
        SuitsCritics
            ? this
            : throw new SperlException(
                $"{method} cannot learn mean-deviation, mean-CVaR, prospect theory or another criterion of the whole lottery. "
                    + "LearningAlgorithm.Shared can, on a simulator or an environment, and so can QLearning on a log."
            );

    /// <summary>The outlook from an absorbing state, where nothing happens until its payoff comes at the horizon.</summary>
    public double[] OutlookOfWaiting(Self<TState> from, int horizon, double payoff)
    {
        double[] outlook = new double[Width(horizon)];
        End(from.State, payoff, outlook);
        for (int time = horizon - 1; time >= from.Time; time--)
            Prepend(time, 0, outlook, outlook);
        return outlook[..Width(from.Time)];
    }

    public double ScoreOfWaiting(Self<TState> self, int horizon, double payoff) =>
        Score(self, OutlookOfWaiting(self, horizon, payoff)) + (IsPersonal ? Terminal(self, self.State, payoff) : 0);
}

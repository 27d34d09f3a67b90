using MathNet.Numerics;
using MathNet.Numerics.Statistics;

namespace Sperl;

/// <summary>
/// <see cref="Equilibrium.Estimate"/> within a budget of steps, for the end of training. It never fails: a self whose deviations
/// cannot be tried counts as gaining nothing, and is reported.
/// </summary>
/// <param name="search">Tries one self's deviations.</param>
/// <param name="horizon">The number of decisions.</param>
/// <param name="preferences">Decides how large a sample a score needs.</param>
/// <param name="seed">The seed of the training.</param>
internal sealed class DeviationCheck<TState, TAction>(
    DeviationSearch<TState, TAction> search,
    int horizon,
    Preferences<TState, TAction> preferences,
    int seed
)
{
    // All by trial. The budget is divided among about this many selves, as far as the limits on their rollouts allow.
    private const int WantedSelves = 50;
    private const int FewestSelves = 10;
    private const int MostSelves = 5000;
    private const int FewestLinearRollouts = 4;
    private const int FewestNonlinearRollouts = 32;
    private const int FewestLotteryRollouts = 100;
    private const int MostRollouts = 500;

    // All that one continuous component has.
    private const int MostCandidates = 19;

    // A gain that may matter earns a second check, with this many times the budget and that many times the rollouts.
    private const int Extension = 6;
    private const int RolloutExtension = 3;

    /// <summary>Both checks fit in this many times the budget of the first, which may run over a little.</summary>
    public const int MostBudgets = Extension + 2;

    // From the start, a self is sought in this many episodes for each that is needed. It is given up if the first few all miss.
    private const int TriesPerEpisode = 10;
    private const int FirstTries = 30;

    // A time, or far actions, are named as the source of the gain when they account for this share of it.
    private const double MainShare = 0.75;

    // A value this many times the range of the actions counts as a high level. By judgement.
    private const double HighLevel = 20;

    // The fractional parts of its multiples spread the selves evenly over time.
    private const double StepOfSelves = Constants.GoldenRatio;

    private readonly SeededRandom random = new(seed, Streams.ChoicesIn(Streams.FirstVerdictEpisode - 1));
    private readonly List<(int Time, Finding? Finding, int Weight)> selves = [];
    private long nextEpisode = Streams.FirstVerdictEpisode;
    private bool onlyFirstSelves;
    private string? failure;

    /// <summary>Whether the budget is so small that a second check is worth it only to rule a gain out.</summary>
    public bool IsCheap { get; init; }

    private int FewestRollouts =>
        preferences.NeedsLottery ? FewestLotteryRollouts
        : preferences.IsNonlinear ? FewestNonlinearRollouts
        : FewestLinearRollouts;

    /// <summary>Whether these steps suffice for the fewest selves, if each has one other action and half the horizon to play.</summary>
    public bool CanAfford(long steps) => steps >= 2L * FewestSelves * FewestRollouts * horizon;

    /// <param name="steps">About how many to take.</param>
    /// <param name="mostSteps">Never more.</param>
    /// <param name="size">The size of the policy's value.</param>
    /// <param name="cancellation">Ends the check with what it has.</param>
    public Verdict Run(long steps, long mostSteps, double size, CancellationToken cancellation)
    {
        void SampleUntil(long total)
        {
            while (selves.Count < FewestSelves || (search.Steps < total && selves.Count < MostSelves))
            {
                if (cancellation.IsCancellationRequested || !TrySelf(steps, mostSteps))
                    return;
            }
        }

        SampleUntil(0);
        if (search.PlaysFromStart && selves.Count == FewestSelves && IsBlindAfterStart())
        {
            onlyFirstSelves = true;
            selves.Clear();
            SampleUntil(0);
        }
        if (selves.Exists(self => self.Finding is not null))
            SampleUntil(steps);

        var first = Summary(size);
        if (!first.IsUnsure && !(IsCheap && first.IsLoose))
            return first;

        // Too few rollouts hide a gain, and raise its ceiling. Where steps are left for it, the check starts again with more.
        long total = search.Steps + Extension * steps;
        if (total < mostSteps)
        {
            selves.Clear();
            steps *= RolloutExtension;
        }
        SampleUntil(total);
        var second = Summary(size);
        return second.Gain is null ? first with { Steps = search.Steps } : second;
    }

    private static double ErrorOfMean(double[] samples) => samples.StandardDeviation() / Math.Sqrt(samples.Length);

    private bool IsBlindAfterStart() =>
        selves.Exists(self => self.Time > 0) && selves.TrueForAll(self => self.Time == 0 || self.Finding is null);

    /// <summary>Checks one more self, unless that might pass the limit.</summary>
    private bool TrySelf(long steps, long mostSteps)
    {
        if (search.Steps + horizon > mostSteps)
            return false;
        int time = 0;
        try
        {
            var path = search.Path(nextEpisode++).Steps;
            if (path.Count == 0)
            {
                selves.Add((0, default(Finding), 0));
                return true;
            }
            time = onlyFirstSelves ? 0 : (int)(path.Count * (selves.Count * StepOfSelves % 1));
            var candidates = search.Candidates(path[time]);
            random.Shuffle(candidates);
            candidates = [.. candidates.Take(MostCandidates)];

            // Each candidate is played once and the policy's action twice. The best candidate is then played again.
            long plays = candidates.Length + 3;
            double usualLength = search.PlaysFromStart ? path.Count : (path.Count + 1) / 2.0;
            int rollouts = 2 * (int)(Math.Clamp(steps / (WantedSelves * plays * usualLength), FewestRollouts, MostRollouts) / 2);
            long longest = search.PlaysFromStart ? plays * horizon + 2L * TriesPerEpisode * time : plays * (horizon - time);
            if (search.Steps + rollouts * longest > mostSteps)
                return false;
            var episodes = EpisodesThrough(new(time, path[time].State), 2 * rollouts);
            Finding? finding = episodes is null ? null : search.Try(path[time], candidates, episodes, CancellationToken.None);
            selves.Add((time, finding, onlyFirstSelves ? 1 : path.Count));
        }
        catch (Exception caught) when (caught.IsRecoverable())
        {
            // The check tries actions and samples that training did not, for which a model or a criterion may be undefined.
            failure ??= caught.Message;
            selves.Add((time, null, 0));
        }
        return true;
    }

    /// <summary>Fresh episodes in which the self acts, or null if too few come to it.</summary>
    private long[]? EpisodesThrough(Self<TState> self, int count)
    {
        var found = new List<long>(count);
        for (int tried = 0; found.Count < count; tried++, nextEpisode++)
        {
            if (tried == TriesPerEpisode * count || (tried == FirstTries && found.Count == 0))
                return null;
            if (!search.PlaysFromStart || search.Reaches(self, nextEpisode))
                found.Add(nextEpisode);
        }
        return [.. found];
    }

    private Verdict Summary(double size)
    {
        int missed = selves.Count(self => self.Finding is null);
        string cause = failure ?? "Episodes from the start do not come to the same state again.";
        if (selves.Count < FewestSelves)
            return new(null, Messages.NoStepsToCheck, search.Steps);
        if (missed == selves.Count)
            return new(null, $"No deviation could be tried. {cause}", search.Steps);

        string? gap =
            onlyFirstSelves ? $"Only the first selves' deviations could be tried. {cause}"
            : missed > 0
                ? $"The deviations of {Messages.Percent((double)missed / selves.Count)} of the selves could not be tried. {cause}"
            : null;
        double[] gains = [.. selves.Select(self => self.Weight * (self.Finding?.Gain ?? 0))];

        // A level that no action changes is not at stake, and nor is a loss from absurd actions that exceeds the whole value.
        double range = selves.Average(self => self.Weight * (self.Finding?.Range ?? 0));
        double stake = size > 0 ? Math.Min(size, range) : range;
        double mean = gains.Mean();
        bool isRounding = Math.Abs(mean) <= Rounding.Relative * size;
        var estimate = new GainEstimate(mean, ErrorOfMean(gains))
        {
            Share = stake > 0 && !isRounding ? mean / stake : 0,
            Caveat = gap,
        };

        double most = MainShare * gains.Sum();
        var largest = selves
            .Zip(gains)
            .AggregateBy(pair => pair.First.Time, 0.0, (sum, pair) => sum + pair.Second)
            .MaxBy(time => time.Value);
        double[] leads = [.. selves.Select(self => self.Weight * (self.Finding?.Lead ?? 0))];
        return new(estimate, gap, search.Steps)
        {
            Ceiling =
                search.HasFiniteActions && gap is null && stake > 0
                    ? Verdict.AtMost(leads.Mean(), ErrorOfMean(leads)) / stake
                    : null,
            Stake = stake,
            MainTime = horizon > 1 && !onlyFirstSelves && largest.Value > most ? largest.Key : null,
            HasHighLevel = preferences is { IsNonlinear: true, OutlookHoldsRewards: false } && size > HighLevel * range,
            IsFar = selves.Zip(gains).Where(pair => pair.First.Finding?.IsFar == true).Sum(pair => pair.Second) > most,
        };
    }
}

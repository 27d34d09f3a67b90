namespace Sperl;

/// <summary>
/// How often an action led to one state, and the mean and the sum of squared deviations of its rewards on the way.
/// </summary>
/// <param name="Next">The state's id.</param>
/// <param name="IsOver">Whether the episode ended there.</param>
/// <param name="Count">How often.</param>
/// <param name="Mean">The mean reward.</param>
/// <param name="Squares">The sum of squared deviations from it.</param>
internal readonly record struct Observed(int Next, bool IsOver, long Count, double Mean, double Squares)
{
    public (int, bool) Kind => (Next, IsOver);

    /// <summary>The sum of the cubed deviations.</summary>
    public double Cubes { get; init; }

    /// <summary>The sum of their fourth powers, which shows how heavy the tails are.</summary>
    public double Fourths { get; init; }

    /// <summary>Chan, Golub and LeVeque's update, with Pébay's for the higher moments.</summary>
    public Observed With(Observed other)
    {
        long count = Count + other.Count;
        if (Count == 0 || count == 0)
            return other;
        double gap = other.Mean - Mean;
        double share = (double)other.Count / count;
        double rest = 1 - share;
        double between = gap * gap * Count * share;
        return new(Next, IsOver, count, Mean + gap * share, Squares + other.Squares + between)
        {
            Cubes = Cubes + other.Cubes + between * gap * (rest - share) + 3 * gap * (rest * other.Squares - share * Squares),
            Fourths =
                Fourths
                + other.Fourths
                + between * gap * gap * (1 - 3 * rest * share)
                + 6 * gap * gap * (rest * rest * other.Squares + share * share * Squares)
                + 4 * gap * (rest * other.Cubes - share * Cubes),
        };
    }
}

/// <summary>The outcomes of an action, in one period or pooled over several.</summary>
/// <param name="keepsRewards">Whether different rewards are kept apart, as an R that is not linear in them needs.</param>
internal sealed class Tally(bool keepsRewards)
{
    /// <summary>An outcome with a chance of 1 in 1,000 shows in so many tries with a chance of 95 %.</summary>
    public const long TriesToSeeRareOutcome = 3000;

    // Beyond this many different rewards on the way to one state, a new one is merged with the nearest. By trial.
    private const int MostRewards = 32;

    private Observed[] outcomes = [];
    private int kinds;

    public long Count { get; private set; }

    public ReadOnlySpan<Observed> Outcomes => outcomes.AsSpan(0, kinds);

    /// <summary>Whether it has always had the same next state and reward.</summary>
    public bool IsDeterministic => Outcomes is [{ Squares: 0 }];

    public void Add(Observed seen)
    {
        Count += seen.Count;
        int nearest = -1;
        int alike = 0;
        for (int i = 0; i < kinds; i++)
        {
            if (outcomes[i].Next != seen.Next || outcomes[i].IsOver != seen.IsOver)
                continue;
            alike++;
            if (nearest < 0 || Math.Abs(outcomes[i].Mean - seen.Mean) < Math.Abs(outcomes[nearest].Mean - seen.Mean))
                nearest = i;
            if (!keepsRewards)
                break;
        }

        if (nearest >= 0 && (!keepsRewards || alike >= MostRewards || outcomes[nearest].Mean == seen.Mean))
        {
            outcomes[nearest] = outcomes[nearest].With(seen);
            return;
        }
        if (kinds == outcomes.Length)
            Array.Resize(ref outcomes, Math.Max(1, 2 * kinds));
        outcomes[kinds++] = seen;
    }

    public static Tally Pool(IEnumerable<Tally> tallies, bool keepsRewards)
    {
        var pooled = new Tally(keepsRewards);
        var byKind = new Dictionary<(int, bool), Observed>();
        foreach (var tally in tallies)
        {
            foreach (var seen in tally.Outcomes)
            {
                if (keepsRewards)
                    pooled.Add(seen);
                else
                    byKind[seen.Kind] = byKind.GetValueOrDefault(seen.Kind).With(seen);
            }
        }
        if (!keepsRewards)
            pooled.Set([.. byKind.Values]);
        return pooled;
    }

    public void Serialise(Archive archive) =>
        Set(
            archive.Format == 2
                ? Array.ConvertAll(archive.Array<ObservedInFormat2>(null), stored => stored.AsNormal())
                : archive.Array(Outcomes.ToArray())
        );

    private void Set(Observed[] all)
    {
        outcomes = all;
        kinds = all.Length;
        Count = all.Sum(seen => seen.Count);
    }

    /// <summary>Format 2 kept no higher moments, so they are taken to be those of normal rewards.</summary>
    private readonly record struct ObservedInFormat2(int Next, bool IsOver, long Count, double Mean, double Squares)
    {
        public Observed AsNormal() => new(Next, IsOver, Count, Mean, Squares) { Fourths = 3 * Squares * Squares / Count };
    }
}

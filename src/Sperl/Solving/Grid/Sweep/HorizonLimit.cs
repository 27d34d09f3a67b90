namespace Sperl;

/// <summary>
/// An infinite horizon, as the limit of long finite ones. The sweeps of a run repeat period 1, which stands for every period after
/// the first, until the selves stop changing or are seen not to settle. Then they do period 0 once.
/// </summary>
/// <remarks>
/// Actions settle long before values, whose error falls only by about δ in each period. Values are therefore carried to their
/// limit by Aitken's extrapolation.
/// </remarks>
internal sealed class HorizonLimit(GridRun run)
{
    // Selves are compared at this interval. It is prime, so that no short cycle passes for a limit.
    private const int Interval = 7;

    // The limit counts as reached once actions, and the extrapolated values, have less than this share still to move.
    private const double Tolerance = 2e-4;

    // A search that ends with more than this share still to move has not settled.
    private const double NoticeableChange = 1e-3;

    // The search gives up after so many periods, or after so many comparisons without a fall of the change to this share.
    private const int MostPeriods = 2000;
    private const int Patience = 8;
    private const double Improvement = 0.9;

    // The selves that are compared on each axis, and the highest rate of decay that is extrapolated.
    private const int SelvesPerAxis = 40;
    private const double SlowestDecay = 0.999;

    public bool IsOver { get; private set; }

    public bool IsUnsettled => Change > NoticeableChange;

    /// <summary>How many periods were added to the horizon.</summary>
    public int Periods { get; private set; }

    /// <summary>By what share actions or values would still move, if their last change went on decaying as values do.</summary>
    public double Change { get; private set; } = 1;

    /// <summary>Runs a sweep to the limit, and returns its two periods, last first.</summary>
    public IEnumerable<GridStage> Of(IEnumerable<GridStage> stages)
    {
        var history = new List<Sample>();
        double[] limits = [];
        (double Change, int Age) best = (double.PositiveInfinity, 0);
        Func<GridStage, double, GridStage>? extrapolate = null;
        foreach (GridStage stage in stages)
        {
            if (stage.Period.Time == 0)
                yield return extrapolate!(stage, 1);
            if (stage.Period.Time == 0 || ++Periods % Interval != 0)
                continue;

            history = [.. history.TakeLast(2), SampleOf(stage)];
            if (history is not [var oldest, var earlier, var latest])
                continue;
            double decay = Decay(oldest.Values, earlier.Values, latest.Values);
            double[] newLimits =
            [
                .. latest.Values.Zip(earlier.Values, (now, before) => now + (now - before) * decay / (1 - decay)),
            ];
            Change =
                Math.Max(1, decay / (1 - decay))
                * Math.Max(ActionChange(earlier, latest), limits.Length == 0 ? 1 : ValueChange(limits, newLimits));
            limits = newLimits;
            best = Change < Improvement * best.Change ? (Change, 0) : (best.Change, best.Age + 1);
            IsOver = Change < Tolerance * run.Looseness * run.Looseness || best.Age >= Patience || Periods >= MostPeriods;
            if (!IsOver)
                continue;

            extrapolate = (of, periodsOn) =>
                Extrapolated(of, earlier.Stage, stage, decay / (1 - decay) * Math.Pow(decay, periodsOn / Interval));
            yield return extrapolate(stage, 0);
        }
    }

    /// <summary>The least-squares ratio of the later change in values to the earlier.</summary>
    private static double Decay(double[] oldest, double[] earlier, double[] latest)
    {
        var (products, squares) = (0.0, 0.0);
        for (int i = 0; i < latest.Length; i++)
        {
            double size = Math.Abs(latest[i]) + Math.Abs(latest[i] - oldest[i]);
            var (first, second) = ((earlier[i] - oldest[i]) / size, (latest[i] - earlier[i]) / size);
            if (double.IsFinite(first + second))
                (products, squares) = (products + first * second, squares + first * first);
        }
        return products / squares is > 0 and < SlowestDecay and var decay ? decay : 0;
    }

    private static double ActionChange(Sample earlier, Sample latest)
    {
        // In a check the actions are given. The best responses to them follow the differences between values.
        static double[] Differences(double[] values) => [.. values.Zip(values.Skip(1), (one, next) => next - one)];
        if (latest.Stage.Period.Integrator.Role == SweepRole.Informs)
            return ValueChange(Differences(earlier.Values), Differences(latest.Values));
        var pairs = earlier.Choices.Zip(latest.Choices).ToList();
        double size = pairs.Sum(pair => Math.Abs(pair.Second.Amount));
        double change = pairs.Sum(pair => Math.Abs(pair.Second.Amount - pair.First.Amount));
        return (change == 0 ? 0 : change / size)
            + (double)pairs.Count(pair => pair.First.Option != pair.Second.Option) / pairs.Count;
    }

    private static double ValueChange(double[] earlier, double[] latest)
    {
        var pairs = earlier.Zip(latest).Where(pair => double.IsFinite(pair.First + pair.Second)).ToList();
        double change = pairs.Sum(pair => Math.Abs(pair.Second - pair.First));
        return change == 0 ? 0 : change / pairs.Sum(pair => Math.Abs(pair.Second));
    }

    private Sample SampleOf(GridStage stage)
    {
        double[] points = run.Grid.Along.Points;
        var selves = (
            from status in Enumerable.Range(0, stage.Selves.Length)
            from line in ChoiceSample.Spread(run.Grid.Lines, SelvesPerAxis)
            let policy = stage.Selves[status][line].Policy
            let values = policy.Through([stage.Values[status][line]], run.Interpolation)
            from point in ChoiceSample.Spread(points.Length, SelvesPerAxis)
            let x = points[point]
            select (Choice: new GridChoice(policy.RegimeAt(x).Option, policy.AmountAt(x)), Value: values.At(0, x))
        ).ToList();
        return new(stage, [.. selves.Select(self => self.Choice)], [.. selves.Select(self => self.Value)]);
    }

    /// <summary>A stage whose real and expected values have gone on by a multiple of their change between two others.</summary>
    private GridStage Extrapolated(GridStage stage, GridStage earlier, GridStage latest, double multiple)
    {
        double[] Moved(int status, int line, Func<GridStage, double[]> valuesOf)
        {
            Curve CurveOf(GridStage of) => of.Selves[status][line].Policy.Through([valuesOf(of)], run.Interpolation);
            var (before, after) = (CurveOf(earlier), CurveOf(latest));
            double Change(double x) => after.At(0, x) - before.At(0, x) is var change && double.IsFinite(change) ? change : 0;
            return [.. stage.Selves[status][line].Policy.Points.Zip(valuesOf(stage), (x, value) => value + multiple * Change(x))];
        }
        T[][] ByLine<T>(Func<int, int, T> of) =>
            [.. stage.Selves.Select((lines, status) => lines.Select((_, line) => of(status, line)).ToArray())];
        return stage with
        {
            Values = ByLine((status, line) => Moved(status, line, of => of.Values[status][line])),
            Selves = ByLine(
                (status, line) =>
                    stage.Selves[status][line] with
                    {
                        Values = Moved(status, line, of => of.Selves[status][line].Values),
                    }
            ),
        };
    }

    private sealed record Sample(GridStage Stage, GridChoice[] Choices, double[] Values);
}

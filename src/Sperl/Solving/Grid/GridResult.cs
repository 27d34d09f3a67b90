using static System.FormattableString;

namespace Sperl;

/// <summary>An answer on a grid, and how far it can be trusted. It is what both public kinds of solution hold.</summary>
internal sealed class GridResult
{
    private const double NoticeableOffGrid = 0.001;
    private const double NoticeableError = 0.01;
    private const double NoticeableValueError = 1e-4;

    private readonly GridDynamics model;

    private GridResult(GridRun run, GridAnswer answer, GridAnswer rough)
    {
        model = run.Model;
        Answer = answer;
        var comparison = new PathComparison(answer.Policy, rough.Policy);
        OffGridProbability = GridWalks.Walk(model, comparison.Act, comparison.Add, run.Cancellation);

        double valueGap = Math.Abs(answer.StartValue - rough.StartValue);
        double ofValue = valueGap < 1e-12 ? 0 : Math.Min(1, valueGap / (Math.Abs(answer.StartValue) + comparison.RewardSize));
        ErrorEstimate = Math.Max(Math.Max(comparison.Error(), ofValue), run.IntegrationError);

        ValueGap = ofValue > NoticeableValueError ? valueGap : 0;
        Warnings = [.. Doubts(comparison)];
    }

    public GridAnswer Answer { get; }

    public double OffGridProbability { get; }

    public double ErrorEstimate { get; }

    /// <summary>How far the two solutions' start values differ, or 0 if they agree to four digits.</summary>
    public double ValueGap { get; }

    public IReadOnlyList<string> Warnings { get; }

    /// <summary>Sweeps twice, the second time more roughly, and compares the two along the paths from the start.</summary>
    public static GridResult Of(GridRun run, Func<GridRun, GridAnswer> sweep)
    {
        GridAnswer answer = sweep(run);
        foreach (var (start, _) in run.Model.Starts)
        {
            if (double.IsNegativeInfinity(answer.Values.At(0, start)))
            {
                throw new ModelException(
                    $"There is no way through from the start state {run.Model.Show(start)}: "
                        + "sooner or later a reward or payoff of negative infinity cannot be avoided."
                );
            }
        }
        return new(run, answer, sweep(run.Rough()));
    }

    public double Value(int time, GridSite site) => Answer.Values.At(CheckedTime(time), Within(site));

    public double PerceivedValue(int time, GridSite site) => Answer.PerceivedValues.At(CheckedTime(time), Within(site));

    public PolicyTable Plan(int time, GridSite site) => Answer.Plan(CheckedTime(time), Within(site));

    public override string ToString() =>
        string.Join(
            Environment.NewLine,
            Warnings.Prepend(
                Invariant(
                    $"Worth {Answer.StartValue:G6} to the first self, with an estimated error of {100 * ErrorEstimate:0.0#} %."
                )
            )
        );

    private IEnumerable<string> Doubts(PathComparison comparison)
    {
        bool leavesGrid = OffGridProbability > NoticeableOffGrid;
        if (leavesGrid)
        {
            yield return Invariant($"The state leaves the grid on {100 * OffGridProbability:F1} % of paths, ")
                + "and values there are extrapolated. Widen the grid.";
        }

        // Under risk with a density, jumps are few and well located. They matter only if the two solutions then differ.
        bool isInaccurate = ErrorEstimate > NoticeableError;
        bool hasDensity = GridWalks.AlwaysHasDensity(model);
        var jump = Answer.IsConsistent || (hasDensity && !isInaccurate) ? null : comparison.JumpNearPaths();
        if (jump is { } found)
        {
            yield return Invariant(
                $"The equilibrium is discontinuous: the action jumps, as at time {found.Time} near {found.X:G4}. "
            )
                + "When selves disagree, a constraint or a discrete choice makes earlier selves' actions jump, and small changes "
                + "to the model or the grid move the jumps. "
                + (hasDensity ? "More risk smooths them." : "Risk with a density, from Shock.From, smooths them.");
        }
        if (isInaccurate)
        {
            yield return Invariant($"The answer may be off by {100 * ErrorEstimate:0.0#} % along the paths from the start: ")
                + "a second solution, on another grid and with other tolerances, differs by that much. "
                + (leavesGrid || jump is not null ? "The warning above is the likely cause." : "Use more points, and compare.");
        }
    }

    private int CheckedTime(int time) => Require.Between(time, 0, model.Horizon - 1);

    private GridSite Within(GridSite state) =>
        model.Grid.Covers(state.Position)
            ? state
            : throw new ArgumentOutOfRangeException(nameof(state), $"The state {model.Show(state)} lies outside the grid.");
}

using static System.FormattableString;

namespace Sperl;

/// <summary>An answer on a grid, and how far it can be trusted. It is what both public kinds of solution hold.</summary>
internal sealed class GridResult
{
    /// <summary>The share of paths that may leave the grid without a warning.</summary>
    public const double NoticeableOffGrid = 0.001;

    // The relative errors above which there is a warning, or a start value is too unsure to price commitment.
    private const double NoticeableError = 0.01;
    private const double NoticeableValueError = 1e-4;

    // Start values this close are equal but for rounding.
    private const double SameValue = 1e-12;

    // About the share of the time that the rough solution takes.
    private const double RoughShareOfWork = 0.3;

    private readonly GridDynamics model;
    private readonly int? limitPeriods;

    private GridResult(GridRun run, GridAnswer answer, GridAnswer rough)
    {
        model = run.Model;
        Answer = answer;
        var comparison = new PathComparison(run, answer.Policy, rough.Policy);
        OffGridProbability = comparison.OffGridProbability;

        double valueGap = Math.Abs((rough.HasRealValues ? answer.StartValue : answer.PerceivedStartValue) - rough.StartValue);
        double ofValue = valueGap < SameValue ? 0 : Math.Min(1, valueGap / (Math.Abs(answer.StartValue) + comparison.RewardSize));
        double ofShocks = Math.Max(run.IntegrationErrors.OfFinestRule, run.IntegrationErrors.OfFixedNodes);
        ErrorEstimate = Math.Max(
            Math.Max(comparison.ActionError, ofValue),
            Math.Max(ofShocks, Math.Min(1, run.Limit?.Change ?? 0))
        );
        limitPeriods = run.Limit?.Periods;
        MeanErrorEstimate = Math.Max(comparison.MeanError, ofShocks);

        ValueGap = ofValue > NoticeableValueError ? valueGap : 0;
        Warnings = [.. Doubts(run, comparison)];
    }

    public GridAnswer Answer { get; }

    public double OffGridProbability { get; }

    public double ErrorEstimate { get; }

    public double MeanErrorEstimate { get; }

    /// <summary>How far the two solutions' start values differ, or 0 if they agree to four digits.</summary>
    public double ValueGap { get; }

    public IReadOnlyList<string> Warnings { get; }

    /// <summary>Sweeps twice, first roughly, and compares the two along the paths from the start.</summary>
    public static GridResult Of(GridDynamics model, GridOptions options, GridMethod method, CancellationToken cancellation)
    {
        GridRun RunWith(bool hasWholeLattice) =>
            new(model, model.Grid, options, cancellation)
            {
                HasFixedPoints = method.HasFixedPoints,
                IsConsistent = method.IsConsistent,
                HasWholeLattice = hasWholeLattice,
                Progress = (RoughShareOfWork, 1),
            };
        GridRun roughRun = RunWith(hasWholeLattice: false).Rough(RoughShareOfWork);
        GridAnswer rough = method.Sweep(roughRun);

        // Beyond its last jump an equilibrium is smooth, and a lattice there would only spoil it. If people live mostly among jumps,
        // though, that stretch is fragile: any rounding of savings makes it jagged too. The answer is then the game on a lattice
        // throughout, as is usual in the field, and the rough solution shows how much that matters.
        GridRun run = RunWith(hasWholeLattice: !method.IsConsistent && PathComparison.IsMostlyOnLattice(roughRun, rough.Policy));
        GridAnswer? answer = roughRun.HasMissedPeak ? null : method.Sweep(run);

        // Other selves may have missed such a peak unnoticed, so all of them scan.
        if (answer is null || run.HasMissedPeak)
            return Of(model, options with { ScanInterval = 1 }, method, cancellation);
        foreach (var (start, _) in model.Starts)
        {
            if (double.IsNegativeInfinity(answer.Values.At(0, start)))
            {
                throw new ModelException(
                    $"There is no way through from the start state {model.Show(start)}: "
                        + "sooner or later a reward or payoff of negative infinity, or bounds in the wrong order, cannot be avoided."
                );
            }
        }
        return new(run, answer, rough);
    }

    public double Value(int time, GridSite site) => Answer.Values.At(model.PeriodOf(CheckedTime(time)), Within(site));

    public double PerceivedValue(int time, GridSite site) =>
        Answer.PerceivedValues.At(model.PeriodOf(CheckedTime(time)), Within(site));

    public PolicyTable Plan(int time, GridSite site) => Answer.Plan(CheckedTime(time), Within(site));

    public override string ToString() =>
        string.Join(
            Environment.NewLine,
            Warnings.Prepend(
                Invariant(
                    $"Worth {Answer.StartValue:G6} to the first self, with an estimated error of {100 * ErrorEstimate:0.0#} %."
                )
                    + (
                        limitPeriods is { } periods
                            ? Invariant($" It is the limit of long finite horizons, taken at {periods} periods.")
                            : ""
                    )
            )
        );

    private IEnumerable<string> Doubts(GridRun run, PathComparison comparison)
    {
        IntegrationErrors ofShocks = run.IntegrationErrors;
        bool leavesGrid = OffGridProbability > NoticeableOffGrid;
        if (leavesGrid)
        {
            yield return Invariant($"The state leaves the grid on {100 * OffGridProbability:F1} % of paths, ")
                + "and values there are extrapolated. Widen the grid.";
        }

        bool isUnsettled = run.Limit is { IsUnsettled: true };
        if (isUnsettled)
        {
            yield return Invariant(
                $"Long finite horizons do not settle: after {run.Limit!.Periods} periods, actions or values still move by "
            )
                + Invariant(
                    $"{100 * run.Limit.Change:0.0#} %. The policy is the last one found, and need not be a stationary equilibrium."
                );
        }

        bool hasFewNodes = ofShocks.OfFixedNodes > NoticeableError;
        if (hasFewNodes)
        {
            yield return "The model looks its shock up among the nodes of Shock.Outcomes, so no finer rule can be used, and those "
                + "nodes are too few. Give the shock more nodes, or compute from its value.";
        }

        // Under risk with a density, jumps are few and well located. They matter only if the two solutions then differ.
        bool isInaccurate = ErrorEstimate > NoticeableError;
        var jump = run.IsConsistent || (!isInaccurate && GridWalks.AlwaysHasDensity(model)) ? null : comparison.JumpNearPaths();
        if (jump is var (time, x))
        {
            yield return Invariant($"The equilibrium is discontinuous: the action jumps, as at time {time} near {x:G4}. ")
                + "When selves disagree, a constraint or a discrete choice makes earlier selves' actions jump, and small changes "
                + "to the model or the grid move the jumps. "
                + (run.HasWholeLattice ? "Here they multiply without limit, and selves choose from a fine lattice. " : "")
                + (
                    run.HasWholeLattice || isInaccurate
                        ? "Single actions cannot be trusted. "
                        : "Single actions cannot be trusted near a jump. "
                )
                + Invariant($"Report population means, whose estimated error is {100 * MeanErrorEstimate:0.0#} %.");
        }
        if (isInaccurate && ofShocks.OfFinestRule == ErrorEstimate)
        {
            yield return Invariant($"The answer may be off by {100 * ErrorEstimate:0.0#} %: the two finest rules for the shock ")
                + "that can be afforded differ by that much. More points will not help. Smooth any step in the rewards or the "
                + "criterion, or use fewer independent shocks.";
        }
        else if (isInaccurate)
        {
            bool hasCause = leavesGrid || isUnsettled || hasFewNodes || jump is not null;
            yield return Invariant($"The answer may be off by {100 * ErrorEstimate:0.0#} % along the paths from the start: ")
                + "a second solution, on another grid and with other tolerances, differs by that much. "
                + (hasCause ? "The warning above is the likely cause." : "Use more points, and compare.");
        }
    }

    private int CheckedTime(int time) => Require.Between(time, 0, model.IsInfinite ? Require.LongestHorizon : model.Horizon - 1);

    private GridSite Within(GridSite state) =>
        model.Grid.Covers(state.Position)
            ? state
            : throw new ArgumentOutOfRangeException(nameof(state), $"The state {model.Show(state)} lies outside the grid.");
}

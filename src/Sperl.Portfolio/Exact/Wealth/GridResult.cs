using static System.FormattableString;

namespace Sperl.Portfolio;

/// <summary>When two grids agree well enough.</summary>
/// <param name="Tolerance">For <see cref="GridDifference.Relative"/>.</param>
/// <param name="OfWeights">Whether weights count, or terminal wealth alone.</param>
internal sealed record GridAccuracy(double Tolerance, bool OfWeights)
{
    /// <summary>For a policy to act on.</summary>
    public static GridAccuracy Policy { get; } = new(3e-4, OfWeights: true);

    /// <summary>For a plan that is only there to be compared with: as good as needs no warning.</summary>
    public static GridAccuracy Comparison { get; } = new(GridResult.WarningThreshold, OfWeights: false);
}

/// <summary>How far apart the answers of two grids are.</summary>
/// <param name="Relative">The larger of the other two, each relative to the size of the risk or of the position.</param>
/// <param name="Money">In the mean or the standard deviation of terminal wealth.</param>
/// <param name="Weight">In any self's weight at the initial wealth.</param>
internal readonly record struct GridDifference(double Relative, double Money, double Weight);

/// <summary>
/// The sweep that refinement ended with, and its error. Its policy is built only on request, as that takes time.
/// </summary>
internal sealed record GridResult(PortfolioProblem Problem, WealthSweep Sweep, GridDifference Error)
{
    /// <summary>The relative error above which there is a warning.</summary>
    public const double WarningThreshold = 2e-3;

    public PortfolioSolution ToSolution() =>
        new(Problem, Sweep.Policy(), Sweep.TerminalWealth) { GridError = Error.Relative, Warnings = [.. Warnings()] };

    public IEnumerable<string> Warnings()
    {
        if (Error.Relative > WarningThreshold)
        {
            string weights =
                Error.Weight > 0 ? Invariant($", and weights by up to {100 * Error.Weight:0.##} percentage points") : "";
            yield return Invariant($"The result is approximate: it still moved by {100 * Error.Relative:F1} % ")
                + "when the grid of wealth was last refined. "
                + $"The mean and deviation of terminal wealth may be off by about {MoneyText.Of(Error.Money, digits: 2)}"
                + $"{weights}. {Remedy()}";
        }

        var (count, total, lastStep) = Sweep.Unconverged();
        if (count > 0)
        {
            yield return Invariant(
                $"The search for the best weights did not settle for {count:N0} of {total:N0} pairs of period and likely wealth. "
            ) + Invariant($"There the weights were still moving by up to {100 * lastStep:0.##} percentage points. {Remedy()}");
        }
    }

    private string Remedy()
    {
        var market = Problem.Market;
        if (!market.HasFewOutcomes)
        {
            return "One period's return or cash flow can take most of wealth. "
                + "Rebalance more often, or set a tighter leverage cap.";
        }
        return $"A period has only {market.OutcomeCount} outcomes, which makes the best weights jagged in wealth. "
            + (
                market.Switches
                    ? "Give each regime more moves, or give the moves a covariance."
                    : "Rebalance more often, give a longer history, or use normal returns with the same means and covariance."
            );
    }
}

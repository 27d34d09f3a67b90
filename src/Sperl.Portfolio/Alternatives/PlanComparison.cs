namespace Sperl.Portfolio;

/// <summary>
/// What time consistency costs: an equilibrium beside two plans with its standard deviation of terminal wealth, within the same
/// bounds. Neither is an equilibrium, so some later self would want to leave each.
/// </summary>
public sealed class PlanComparison
{
    private PlanComparison(PortfolioSolution equilibrium) => Equilibrium = equilibrium;

    /// <summary>What the plans are compared with.</summary>
    public PortfolioSolution Equilibrium { get; }

    /// <summary>
    /// Of the plans that go back to the same weights in every period, the one with the highest mean. If the bounds allow none
    /// with the equilibrium's deviation, it has the nearest. It holds nothing without positive wealth.
    /// </summary>
    public PortfolioSolution? FixedMix { get; private init; }

    /// <summary>The weights of <see cref="FixedMix"/>. The rest is cash.</summary>
    public Vec? FixedWeights { get; private init; }

    /// <summary>The plan with the highest mean of all. It takes more risk after losses, and less after gains.</summary>
    public PortfolioSolution? Precommitted { get; private init; }

    /// <summary>Why a plan is null, and which figures are approximate.</summary>
    public IReadOnlyList<string> Notes { get; private init; } = [];

    /// <summary>Finds both plans. Within bounds it takes about as long as <see cref="Frontier.AtDeviation"/>.</summary>
    public static PlanComparison Of(PortfolioSolution equilibrium, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(equilibrium);
        var problem = equilibrium.Problem;
        double deviation = equilibrium.TerminalWealth.StandardDeviation;
        if (deviation <= Performance.NoRisk * Math.Abs(equilibrium.TerminalWealth.Mean))
            return new(equilibrium) { Notes = ["The equilibrium takes no risk, so there is nothing to compare."] };

        var notes = new List<string>();
        Vec? weights = null;
        PortfolioSolution FindMix()
        {
            var mix = Portfolio.FixedMix.At(problem, deviation, cancellation);
            weights = Vec.Of(mix.Weights);
            return mix.Solution;
        }
        string? noWealth = Portfolio.FixedMix.Exists(problem) ? null : "There is no fixed mix without wealth to take shares of.";
        var fixedMix = Find("fixed mix", noWealth, FindMix, notes);
        var precommitted = Find(
            "precommitted plan",
            PrecommittedPlan.Obstacle(problem, cancellation),
            () => PrecommittedPlan.At(problem, deviation, cancellation),
            notes
        );
        return new(equilibrium)
        {
            FixedMix = fixedMix,
            FixedWeights = weights,
            Precommitted = precommitted,
            Notes = notes.AsReadOnly(),
        };
    }

    /// <summary>The terminal wealth of each plan.</summary>
    public override string ToString()
    {
        static string? Line(string name, PortfolioSolution? plan) =>
            plan?.TerminalWealth is var (mean, deviation)
                ? FormattableString.Invariant($"{name} {mean:G6} ± {deviation:G6}")
                : null;
        string?[] lines = [Line("Equilibrium", Equilibrium), Line("fixed mix", FixedMix), Line("precommitted", Precommitted)];
        return string.Join("; ", lines.OfType<string>());
    }

    /// <summary>A plan that fails becomes a note, because the equilibrium stands without it.</summary>
    private static PortfolioSolution? Find(string name, string? obstacle, Func<PortfolioSolution> solve, List<string> notes)
    {
        if (obstacle is not null)
        {
            notes.Add(obstacle);
            return null;
        }
        try
        {
            var plan = solve();
            if (plan.GridError > GridResult.WarningThreshold)
            {
                notes.Add(
                    FormattableString.Invariant(
                        $"The figures of the {name} may be off by about {100 * plan.GridError:F1} % of its standard deviation."
                    )
                );
            }
            return plan;
        }
        catch (SperlException failure)
        {
            notes.Add($"The {name} could not be computed. {failure.Message}");
            return null;
        }
    }
}

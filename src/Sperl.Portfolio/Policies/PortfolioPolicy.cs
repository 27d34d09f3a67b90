namespace Sperl.Portfolio;

/// <summary>An amount in each risky asset for each period, whatever the wealth.</summary>
public sealed class PortfolioPolicy : IPolicy<Vec, Vec>
{
    private readonly Vec[] amounts;

    /// <summary>Takes one vector of finite amounts for each period, all of one length.</summary>
    public PortfolioPolicy(IEnumerable<Vec> amounts)
    {
        this.amounts = [.. amounts];
        bool sound = this.amounts.Length > 0;
        foreach (Vec period in this.amounts)
        {
            sound &= period.Length == this.amounts[0].Length;
            for (int i = 0; i < period.Length; i++)
                sound &= double.IsFinite(period[i]);
        }
        if (!sound)
        {
            throw new ArgumentException(
                "A portfolio policy needs the same number of finite amounts for each period.",
                nameof(amounts)
            );
        }
    }

    /// <summary>By period, then by asset.</summary>
    public IReadOnlyList<Vec> Amounts => Array.AsReadOnly(amounts);

    /// <summary>Their names if known, so that a saved policy is not used on other assets.</summary>
    internal IReadOnlyList<string> Assets { get; init; } = [];

    /// <summary>Reads a saved policy, and checks that it has the problem's periods and assets.</summary>
    /// <exception cref="SperlException">The file holds something else.</exception>
    public static PortfolioPolicy Load(string path, PortfolioProblem problem) => PortfolioFile.ReadAmounts(path, problem);

    /// <inheritdoc/>
    public Vec Act(int time, Vec state) =>
        amounts[Require.Holds(time, time >= 0 && time < amounts.Length, "be within the horizon")];

    /// <summary>Writes the policy as JSON, for <see cref="Load"/>. A failure leaves an earlier file whole.</summary>
    public void Save(string path) => PortfolioFile.Write(path, this);

    /// <summary>The horizon, and the first and last amounts.</summary>
    public override string ToString() => $"Amounts for {amounts.Length} periods, from {amounts[0]} to {amounts[^1]}";
}

namespace Sperl.Portfolio;

/// <summary>An amount in each risky asset for each period, whatever the wealth. Store the amounts to keep it.</summary>
public sealed class PortfolioPolicy : IPolicy<Vec, Vec>
{
    private readonly Vec[] amounts;

    /// <summary>Takes one vector of finite amounts for each period, all of one length.</summary>
    public PortfolioPolicy(IEnumerable<Vec> amounts)
    {
        Vec[] all = this.amounts = [.. amounts];
        bool sound = all.Length > 0;
        foreach (Vec period in all)
        {
            sound &= period.Length == all[0].Length;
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

    /// <inheritdoc/>
    public Vec Act(int time, Vec state) => amounts[Rule.Holds(time, time >= 0 && time < amounts.Length, "be within the horizon")];
}

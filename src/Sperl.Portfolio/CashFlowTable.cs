namespace Sperl.Portfolio;

/// <summary>An investor's cash flows by period, and what the solvers need to know of them.</summary>
internal sealed class CashFlowTable
{
    private readonly double[] flows;
    private readonly double[] valuesAtHorizon;

    /// <exception cref="ModelException">The investor's schedule contradicts their horizon or contribution.</exception>
    public CashFlowTable(Investor investor, double growth)
    {
        if (investor.CashFlows is { } schedule && schedule.Count != investor.Periods)
            throw new ModelException($"There are {schedule.Count} cash flows for {investor.Periods} periods. Give one for each.");
        if (investor is { CashFlows: not null, Contribution: not 0 })
            throw new ModelException("Give either CashFlows or a constant Contribution, and not both.");

        flows = [.. Enumerable.Range(0, investor.Periods).Select(investor.CashFlowAt)];
        valuesAtHorizon = new double[flows.Length + 1];
        double compounding = 1;
        for (int time = flows.Length - 1; time >= 0; time--)
        {
            valuesAtHorizon[time] = valuesAtHorizon[time + 1] + compounding * flows[time];
            compounding *= growth;
        }

        double paidIn = 0;
        foreach (double flow in flows)
        {
            paidIn += flow;
            PeakPaidIn = Math.Max(PeakPaidIn, paidIn);
            Withdrawn += Math.Max(0, -flow);
        }
        FirstDeposit = flows.FirstOrDefault(flow => flow > 0);
    }

    /// <summary>Zero if nothing is ever paid in.</summary>
    public double FirstDeposit { get; }

    /// <summary>The most that deposits ever exceed withdrawals by, without interest.</summary>
    public double PeakPaidIn { get; }

    /// <summary>The sum of all withdrawals, as a positive number.</summary>
    public double Withdrawn { get; }

    public bool HasDeposits => FirstDeposit > 0;

    public bool IsEmpty => !HasDeposits && Withdrawn == 0;

    /// <summary>Paid in at the end of this period.</summary>
    public double this[int time] => flows[time];

    /// <summary>What the flows of this period and the later ones come to in the bank.</summary>
    public double ValueAtHorizon(int time) => valuesAtHorizon[time];
}

namespace Sperl.Portfolio;

/// <summary>What happened in one period of a backtest. It is the same for every strategy.</summary>
/// <param name="Returns">Each asset's total return.</param>
/// <param name="Riskless">What cash earned.</param>
/// <param name="CashFlow">Paid in at the period's end.</param>
internal readonly record struct PeriodOutcome(double[] Returns, double Riskless, double CashFlow);

/// <summary>Holds assets, trades them at a cost, and keeps the record of each period.</summary>
internal sealed class Account(int assets, double cost)
{
    // Wealth after costs is a fixed point, which contracts by cost × leverage in each round. It is iterated to rounding error.
    private const int MostRounds = 100;
    private const double Tolerance = 1e-14;

    private readonly List<Entry> periods = [];
    private double[] held = new double[assets];
    private double beforeCashFlow;

    public double Wealth { get; private set; }

    public IReadOnlyList<Entry> Periods => periods;

    /// <summary>The amounts that the last period's returns left.</summary>
    public Vec Held => Vec.Of(held);

    /// <summary>Whether a withdrawal, and no loss, has just taken the last of the money.</summary>
    public bool IsEmptiedByWithdrawal => Wealth <= 0 && beforeCashFlow > 0;

    /// <summary>Goes on from this wealth, with the weights that the last period left.</summary>
    public void Restart(double wealth)
    {
        // A withdrawal has not been met by sales yet, so the weights are those before it.
        double basis = Math.Max(Wealth, beforeCashFlow);
        held = Spans.Scaled(held, basis > 0 && wealth > 0 ? wealth / basis : 0);
        Wealth = beforeCashFlow = wealth;
    }

    /// <summary>Trades, and only then meets the period's returns.</summary>
    /// <param name="amountsAt">The strategy, as a function of wealth.</param>
    /// <param name="outcome">The period's.</param>
    public void Play(Func<double, Vec> amountsAt, PeriodOutcome outcome)
    {
        // The amounts must suit the wealth that is left after paying for them, or they would break a bound.
        double net = Wealth;
        double[] amounts;
        double traded;
        double change;
        int rounds = 0;
        do
        {
            amounts = [.. amountsAt(net)];
            traded = Spans.SumOfMagnitudes(Spans.Difference(amounts, held));
            change = Wealth - cost * traded - net;
            net += change;
        } while (Math.Abs(change) > Tolerance * Math.Abs(Wealth) && ++rounds < MostRounds);

        var (returns, riskless, cashFlow) = outcome;
        double after = (1 + riskless) * net;
        for (int asset = 0; asset < assets; asset++)
        {
            after += amounts[asset] * (returns[asset] - riskless);
            held[asset] = amounts[asset] * (1 + returns[asset]);
        }

        bool invested = Wealth > 0 && net > 0;
        periods.Add(
            new(
                Return: Wealth > 0 ? after / Wealth - 1 : riskless,
                Riskless: riskless,
                Turnover: invested ? traded / Wealth : 0,
                Weights: Vec.Of(Spans.Scaled(amounts, invested ? 1 / net : 0)),
                IsRuin: Wealth > 0 && Math.Min(after, after + cashFlow) <= 0
            )
        );
        beforeCashFlow = after;
        Wealth = after + cashFlow;
    }

    /// <summary>The return is net of costs, and leaves out the cash flow. Turnover is a share of wealth.</summary>
    internal readonly record struct Entry(double Return, double Riskless, double Turnover, Vec Weights, bool IsRuin);
}

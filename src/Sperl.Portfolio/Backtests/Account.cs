namespace Sperl.Portfolio;

/// <summary>Holds assets, trades them at a cost, and keeps the record of each period.</summary>
internal sealed class Account(int assets, double riskless, double cost, double wealth)
{
    // Wealth after costs is a fixed point, which contracts by cost × leverage in each round. It is iterated to rounding error.
    private const int MostRounds = 100;
    private const double Tolerance = 1e-14;

    private readonly List<Entry> periods = [];
    private double[] held = new double[assets];

    public double Wealth { get; private set; } = wealth;

    public IReadOnlyList<Entry> Periods => periods;

    /// <summary>What is held now, for a strategy that does not trade.</summary>
    public Vec Held => Vec.Of(held);

    /// <summary>Starts a new horizon from this wealth, with the weights that the last one left.</summary>
    public void Restart(double wealth)
    {
        held = Spans.Scaled(held, Wealth > 0 && wealth > 0 ? wealth / Wealth : 0);
        Wealth = wealth;
    }

    /// <summary>Trades, and only then meets the period's returns.</summary>
    /// <param name="amountsAt">The strategy, as a function of wealth.</param>
    /// <param name="returns">The period's.</param>
    /// <param name="contribution">Paid in at its end.</param>
    public void Play(Func<double, Vec> amountsAt, double[] returns, double contribution)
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
                Turnover: invested ? traded / Wealth : 0,
                Leverage: invested ? Spans.SumOfMagnitudes(amounts) / net : 0,
                IsRuin: Wealth > 0 && Math.Min(after, after + contribution) <= 0
            )
        );
        Wealth = after + contribution;
    }

    /// <summary>
    /// The return is net of costs, and leaves out the contribution. Turnover and leverage are shares of wealth.
    /// </summary>
    internal readonly record struct Entry(double Return, double Turnover, double Leverage, bool IsRuin);
}

using System.CommandLine;
using Sperl.Portfolio;

namespace Sperl.Cli;

/// <summary>A market, how many of its periods the horizon has, and the prices behind it if there are any.</summary>
/// <param name="Market">What the flags describe.</param>
/// <param name="Periods">In the horizon.</param>
/// <param name="File">As it was read.</param>
/// <param name="History">The file's prices on the dates of rebalancing.</param>
internal sealed record MarketInput(Market Market, int Periods, PriceFile? File = null, PriceHistory? History = null);

/// <summary>The flags that give the market and the horizon. A flag that would have no effect is refused.</summary>
internal sealed class MarketFlags
{
    private const int MostPeriods = 1_000_000;

    private readonly Option<double?> mu = Flag.Number("--mu", "Annual mean return of one normal asset", 0.2);
    private readonly Option<double?> sigma = Flag.Positive("--sigma", "Its annual volatility", 0.3);
    private readonly PriceFlags prices = new();
    private readonly Option<string> shrinkage = Flag.Text(
        "--shrinkage",
        "Scale correlations toward 0 by this share",
        "0..1|auto"
    );
    private readonly Option<string> market = Flag.Text(
        "--market",
        "Your own means and covariance, or moves between regimes",
        "FILE"
    );
    private readonly Option<string> regime = Flag.Text("--regime", "The first regime; that of the first move by default", "NAME");
    private readonly Option<double?> years = Flag.Positive("--years", "The horizon", 1);
    private readonly Option<Rebalancing?> rebalance = Flag.Choice<Rebalancing>(
        "--rebalance",
        "How often to trade; each row by default"
    );
    private readonly Option<double?> periodsPerYear = Flag.Positive("--periods-per-year", "By default from the file's dates");
    private readonly Option<int?> periods = Flag.Whole(
        "--periods",
        "Decisions in the horizon: 100, or a year of them with a file or --rebalance",
        null,
        1,
        MostPeriods
    );

    public IEnumerable<Option> All =>
        [mu, sigma, .. prices.All, shrinkage, market, regime, years, rebalance, periods, periodsPerYear];

    public bool HasPrices(Invocation call) => prices.PathOf(call) is not null;

    /// <param name="call">The run.</param>
    /// <param name="scheduled">How many cash flows there are, if they set the horizon.</param>
    public MarketInput Read(Invocation call, int? scheduled)
    {
        if (call.Get(periods) is { } given && scheduled is { } count && given != count)
        {
            throw new InputException(
                $"--periods {given} does not match the {count} periods of --cash-flows, which sets the horizon."
            );
        }
        var horizon = new Horizon(scheduled ?? call.Get(periods), IsScheduled: scheduled is not null);
        if (HasPrices(call))
        {
            call.Refuse([mu, sigma, market, regime], "cannot go with --prices, which gives the market");
            return FromPrices(call, horizon);
        }

        call.Refuse([.. prices.All, shrinkage], "needs --prices");
        if (call.Has(rebalance))
            call.Refuse([periodsPerYear], "cannot go with --rebalance, unless it counts the rows of --prices");
        double? perYear = (int?)call.Get(rebalance) ?? call.Get(periodsPerYear);
        return call.Get(market) is { } path ? FromTable(call, horizon, path, perYear) : OneNormalAsset(call, horizon, perYear);
    }

    /// <summary>Null is to be estimated.</summary>
    public double? ShrinkageOf(Invocation call)
    {
        string text = call.Get(shrinkage) ?? "0";
        if (text.Equals("auto", StringComparison.OrdinalIgnoreCase))
            return null;
        double? share = Flag.Parse(text);
        return share is >= 0 and <= 1
            ? share
            : throw new InputException($"--shrinkage must be from 0 to 1, or auto, but is {InputException.Quote(text)}.");
    }

    private MarketInput OneNormalAsset(Invocation call, Horizon horizon, double? givenPerYear)
    {
        call.Refuse([regime], "needs --market");
        if (call.FlagUse.FilesRead == 0)
            call.Refuse([call.Flags.Decimal, call.Flags.Sheet], "needs --prices or --market");
        if (horizon is { IsScheduled: true, Periods: > 1 } && givenPerYear is null && !call.Has(years))
        {
            call.Terminal.Warn(
                $"all {horizon.Periods} cash flows fall within one year. Say how long a period is with --rebalance or --years."
            );
        }
        double perYear = givenPerYear ?? (horizon.Periods ?? 100) / YearsOf(call);
        int count = PeriodsOf(call, horizon, perYear);
        double volatility = call.Get(sigma) ?? 0;
        if (volatility / Math.Sqrt(perYear) is not (> 1e-9 and < 1e9))
            throw new InputException($"--sigma {volatility} at {perYear} periods a year is beyond what can be computed with.");
        return new(Market.Normal(call.Get(mu) ?? 0, volatility, perYear), count);
    }

    private MarketInput FromTable(Invocation call, Horizon horizon, string path, double? givenPerYear)
    {
        call.Refuse([mu, sigma], "cannot go with --market, which gives the market");
        double? implied = call.Has(years) ? horizon.Periods / YearsOf(call) : null;
        double perYear = givenPerYear ?? implied ?? (int)Rebalancing.Monthly;
        int count = PeriodsOf(call, horizon, perYear);
        var file = MarketFile.Read(path, perYear, call.Get(regime), call.Reading, call.Cancellation);
        call.Warn(file.Warnings);
        if (file.Market.Regimes.Count > 0 && (givenPerYear ?? implied) is null)
            throw new InputException($"{path} does not say how long a move takes. Give --rebalance or --periods-per-year.");
        return new(file.Market, count);
    }

    private MarketInput FromPrices(Invocation call, Horizon horizon)
    {
        double? share = ShrinkageOf(call);
        var file = prices.Read(call, call.Get(periodsPerYear));
        if (file.History.Assets.Count == 1)
            call.Ignore(shrinkage, "on a single asset, which has no correlations");
        var history = call.Get(rebalance) is { } rebalancing ? Rebalanced(call, file, rebalancing) : file.History;
        double perYear = (int?)call.Get(rebalance) ?? file.PeriodsPerYear;
        int count = PeriodsOf(call, horizon, perYear);
        try
        {
            return new(Market.Resampled(history, perYear, share, call.Cancellation), count, file, history);
        }
        catch (ModelException fault)
        {
            throw new InputException($"{prices.PathOf(call)}: {fault.Message} See --assets and --shrinkage.");
        }
    }

    private PriceHistory Rebalanced(Invocation call, PriceFile file, Rebalancing rebalancing)
    {
        if (file.FirstDate is null)
            throw new InputException($"--rebalance needs dates, and {prices.PathOf(call)} has none.");
        try
        {
            var history = file.History.Rebalanced(rebalancing);
            call.Warn(history.Warnings.Select(warning => $"{prices.PathOf(call)}: {warning} See --from and --to."));
            return history;
        }
        catch (ModelException fault)
        {
            throw new InputException($"{prices.PathOf(call)}: {fault.Message} See --rebalance.");
        }
    }

    private double YearsOf(Invocation call) => call.Get(years) ?? 1;

    private int PeriodsOf(Invocation call, Horizon horizon, double perYear)
    {
        double exact = YearsOf(call) * perYear;
        double count = horizon.Periods ?? Math.Round(exact);
        if (count is >= 1 and <= MostPeriods && double.IsFinite(perYear) && (!call.Has(years) || Math.Abs(count - exact) <= 0.5))
            return (int)count;
        string wanted = horizon.Periods is not null ? horizon.Describe() : $"from 1 to {MostPeriods} periods";
        throw new InputException($"--years {YearsOf(call)} at {perYear} periods a year does not make {wanted}.");
    }

    /// <summary>The number of periods, if --periods or --cash-flows gives it.</summary>
    private sealed record Horizon(int? Periods, bool IsScheduled)
    {
        public string Describe() => IsScheduled ? $"the {Periods} periods of --cash-flows" : $"--periods {Periods}";
    }
}

/// <summary>Checks on which flags go together.</summary>
internal static class FlagConflicts
{
    /// <summary>Refuses the first of these flags that was given, with a reason that follows its name.</summary>
    public static void Refuse(this Invocation call, IEnumerable<Option> flags, string reason)
    {
        if (flags.FirstOrDefault(call.Has) is { } misfit)
            throw new InputException($"{misfit.Name} {reason}.");
    }
}

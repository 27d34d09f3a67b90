using System.CommandLine;
using Sperl.Portfolio;

namespace Sperl.Cli;

/// <summary>The flags that say what the investor wants and allows.</summary>
internal sealed class InvestorFlags
{
    private readonly Option<double?> rate = Flag.Number(
        "--rate",
        "Annual riskless rate; with --rate-column, its mean by default",
        0.02
    );
    private readonly Option<double?> wealth = Flag.Number("--wealth", "Initial wealth", 1);
    private readonly Option<double?> contribution = Flag.Number("--contribution", "Paid in at the end of each period");
    private readonly Option<string> cashFlows = Flag.Text(
        "--cash-flows",
        "Amounts paid in at the end of each period, and for how many periods; or a file with one for each. It sets the horizon",
        "500x360,-2000x300|FILE"
    );
    private readonly Option<double?> gamma = Flag.Positive("--gamma", "Risk aversion", 1.2);
    private readonly Option<double?> targetDeviation = Flag.Positive(
        "--target-deviation",
        "Instead of --gamma: the standard deviation of terminal wealth, in money"
    );
    private readonly Option<bool> relativeGamma = Flag.Switch("--relative-gamma", "Risk aversion is gamma / wealth");
    private readonly Option<bool> longOnly = Flag.Switch("--long-only", "No short positions");
    private readonly Option<double?> maxLeverage = Flag.Positive(
        "--max-leverage",
        "No shorts, and at most this multiple of wealth in all. If --bounds allow shorts, it caps longs less shorts"
    );
    private readonly Option<double?> maxWeight = Flag.Positive(
        "--max-weight",
        "No shorts, and at most this share of wealth in each asset"
    );
    private readonly Option<bool> fullyInvested = Flag.Switch("--fully-invested", "No shorts, and no cash");
    private readonly Option<string> bounds = Flag.Text(
        "--bounds",
        "The least and greatest weight of single assets",
        "A=0.1:0.5,B=:0.2"
    );

    public IEnumerable<Option> All => [rate, wealth, contribution, cashFlows, gamma, targetDeviation, longOnly, .. SolvedExactly];

    /// <summary>Those that make amounts depend on wealth, which the learners cannot express.</summary>
    public IEnumerable<Option> SolvedExactly => [relativeGamma, maxLeverage, maxWeight, fullyInvested, bounds];

    public double? TargetDeviationOf(Invocation call)
    {
        if (call.Has(targetDeviation))
            call.Refuse([gamma], "cannot go with --target-deviation, which finds it");
        return call.Get(targetDeviation);
    }

    public IReadOnlyList<double>? CashFlowsOf(Invocation call)
    {
        if (call.Get(cashFlows) is not { } text)
            return null;
        call.Refuse([contribution], "cannot go with --cash-flows, which gives the amount of every period");
        if (Path.Exists(text))
        {
            var file = CashFlowFile.Read(text, call.Reading, call.Cancellation);
            call.Warn(file.Warnings);
            return file.Amounts;
        }
        try
        {
            return CashFlowSchedule.Parse(text);
        }
        catch (FormatException fault)
        {
            throw new InputException($"--cash-flows {InputException.Quote(text)} is no file, and no schedule. {fault.Message}");
        }
    }

    public Investor Read(Invocation call, MarketInput input, IReadOnlyList<double>? schedule) =>
        new()
        {
            Periods = input.Periods,
            Rate = RateOf(call, input),
            Gamma = call.Get(gamma) ?? 0,
            Wealth = call.Get(wealth) ?? 0,
            Contribution = call.Get(contribution) ?? 0,
            CashFlows = schedule,
            RelativeGamma = call.Get(relativeGamma),
            LongOnly = call.Get(longOnly),
            MaxLeverage = call.Get(maxLeverage),
            MaxWeight = call.Get(maxWeight),
            FullyInvested = call.Get(fullyInvested),
            WeightRanges = call.Get(bounds) is { } text ? RangesOf(text, input.Market.Assets) : null,
        };

    private double RateOf(Invocation call, MarketInput input) =>
        !call.Has(rate) && input.History?.RisklessReturns is { } riskless
            ? riskless.Average() * input.Market.PeriodsPerYear
            : call.Get(rate) ?? 0;

    private static List<WeightRange> RangesOf(string text, IReadOnlyList<string> assets)
    {
        var ranges = new List<WeightRange>();
        foreach (string item in text.Split(',', StringSplitOptions.TrimEntries))
        {
            int equals = item.LastIndexOf('=');
            string[] ends = item[(equals + 1)..].Split(':', StringSplitOptions.TrimEntries);
            double? min = ends[0] == "" ? 0 : Flag.Parse(ends[0]);
            double? max = ends[^1] == "" ? double.PositiveInfinity : Flag.Parse(ends[^1]);
            if (equals < 1 || ends.Length != 2 || !(min <= max))
            {
                throw new InputException(
                    $"--bounds must be like A=0.1:0.5, the least weight first, but has {InputException.Quote(item)}."
                );
            }

            string typed = item[..equals].Trim();
            string? inAnotherCase = assets.FirstOrDefault(asset => asset.Equals(typed, StringComparison.OrdinalIgnoreCase));
            string name = assets.Contains(typed) ? typed : inAnotherCase ?? typed;
            if (ranges.Any(range => range.Asset == name))
                throw new InputException($"--bounds names {InputException.Quote(name)} twice.");
            ranges.Add(new(name, min.Value, max.Value));
        }
        return ranges;
    }
}

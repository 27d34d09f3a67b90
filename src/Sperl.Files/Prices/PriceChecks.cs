using MathNet.Numerics.Statistics;

namespace Sperl.Files;

/// <summary>Refuses numbers that cannot be what they are read as, and points out those that probably mislead.</summary>
internal sealed class PriceChecks(PriceSheet sheet, PricePanel panel)
{
    private const string SayReturns =
        "If they are, say so with PriceFileOptions.Returns = ReturnUnit.Percent "
        + "or PriceFileOptions.Returns = ReturnUnit.Fraction";
    private const string SayGross = "If they are, say so with PriceFileOptions.Returns = ReturnUnit.Gross";

    // The thresholds below are by trial. This is about a year of daily rows.
    private const int RowsToJudge = 250;

    // Numbers with this share below zero, or that are all this small, are returns and not prices with a faulty cell.
    private const double ShareOfLosses = 0.15;
    private const double LargestUsualReturn = 0.5;

    // A jump may be a split if it is near three for two, the least that is usual, and is many median steps long.
    private const double SmallestSplit = 1.42;
    private const double StepsInAJump = 10;

    // A stated frequency within this factor of the counted one agrees with it.
    private const double FrequencyTolerance = 1.25;

    // The level of a price has an autocorrelation near 1, and a return one near 0.
    private const double LowAutocorrelation = 0.35;
    private const int RowsToWarn = 10;
    private const int RowsToRefuse = 30;

    /// <param name="asset">Its values are prices.</param>
    /// <param name="isDeclared">Whether the user has said so.</param>
    public void CheckPrices(AssetValues asset, bool isDeclared)
    {
        int bad = Array.FindIndex(asset.Values, price => price <= 0);
        if (bad >= 0)
        {
            double[] values = Array.FindAll(asset.Values, double.IsFinite);
            bool areReturns =
                values.Count(value => value < 0) > Math.Max(1, ShareOfLosses * values.Length)
                || values.All(value => Math.Abs(value) < LargestUsualReturn);
            throw asset.Refuse(
                bad,
                areReturns
                    ? $". These look like returns, not prices. {SayReturns}."
                    : $", but a price must be above zero. Leave a missing one blank. Are these returns? {SayReturns}."
            );
        }
        if (!isDeclared)
            CheckForPositiveReturns(asset);
    }

    public static void CheckReturns(AssetValues asset, ReturnUnit unit)
    {
        int ruin = Array.FindIndex(asset.Values, share => share <= -1);
        if (ruin >= 0)
        {
            string hint =
                unit == ReturnUnit.Percent
                    ? "Leave a missing one blank."
                    : "If these are percentages, say PriceFileOptions.Returns = ReturnUnit.Percent.";
            throw asset.Refuse(ruin, $", which is a loss of everything or more. {hint}");
        }

        double[] shares = Array.FindAll(asset.Values, double.IsFinite);
        if (shares.Length >= PricePanel.FewestRows && shares.Min() > 0 && shares.Median() > LargestUsualReturn)
        {
            throw asset.Refuse(
                Array.FindIndex(asset.Values, double.IsFinite),
                $", and would usually gain {shares.Median():P0} in a period. "
                    + $"The numbers of '{asset.Name}' look like prices, or returns in another unit. "
                    + "Change PriceFileOptions.Returns, or choose other columns with PriceFileOptions.Assets."
            );
        }
    }

    public void WarnOfJumps(AssetValues asset)
    {
        sheet.ThrowIfCancelled();
        int[] dates = panel.Common;
        double[] moves = new double[dates.Length - 1];
        for (int i = 0; i < moves.Length; i++)
            moves[i] = Math.Abs(Math.Log(asset.Values[dates[i + 1]] / asset.Values[dates[i]]));

        double largest = moves.Max();
        double limit = Math.Log(SmallestSplit);
        if (largest <= limit)
            return;
        limit = Math.Max(limit, StepsInAJump * moves.Order().ElementAt((moves.Length - 1) / 2));
        int jumps = moves.Count(move => move > limit);
        if (jumps == 0)
            return;
        int at = Array.IndexOf(moves, largest);
        int after = dates[at + 1];
        string when = !sheet.HasDates ? "" : $"on {panel.Dates[after]:O} ";
        sheet.Warn(
            $"{asset.Name} jumps from {asset.TextAt(dates[at])} to {asset.TextAt(after)} {when}(row {asset.RowAt(after)})"
                + $"{(jumps > 1 ? $", and {jumps - 1} more times" : "")}. If that is a split, use adjusted prices."
        );
    }

    public void WarnOfGaps(DateOnly[] dates)
    {
        int[] gaps = [.. Frequency.Gaps(dates)];
        int tolerated = Frequency.LongestOrdinaryGap(dates);
        int count = gaps.Count(gap => gap > tolerated);
        if (count == 0)
            return;
        string when = !sheet.HasDates ? "" : $" of {gaps.Max()} days after {dates[Array.IndexOf(gaps, gaps.Max())]:O}";
        sheet.Warn(
            $"a gap{when}{(count > 1 ? $", and {count - 1} shorter ones" : "")}. The return across a gap counts as one period's."
        );
    }

    /// <summary>States a frequency that is no usual one, or that the user's contradicts.</summary>
    public void WarnOfFrequency(double counted, double? given)
    {
        if (given is null && !Frequency.IsUsual(counted))
        {
            sheet.Warn(
                $"counted {counted} rows in a year, which is no usual calendar. PriceFileOptions.PeriodsPerYear says otherwise."
            );
        }
        if (given is not { } perYear || perYear / counted is > 1 / FrequencyTolerance and < FrequencyTolerance)
            return;
        string calendar = perYear switch
        {
            < 2 => "Yearly",
            < 7 => "Quarterly",
            < 25 => "Monthly",
            _ => "Weekly",
        };
        sheet.Warn(
            $"the dates give {counted} rows in a year, but PriceFileOptions.PeriodsPerYear is {perYear}. "
                + "Each row still counts as one period, so the annual figures are off by that ratio. "
                + $"To trade less often than the rows, use PriceHistory.Rebalanced(Rebalancing.{calendar}) instead."
        );
    }

    /// <summary>Tells returns that are all positive from prices: they are small, and have little autocorrelation.</summary>
    private void CheckForPositiveReturns(AssetValues asset)
    {
        const string OrPrices = ", and if they are prices with PriceFileOptions.Returns = ReturnUnit.None.";
        const double LargestReturn = 30;
        const double LargestPercentage = 1000;
        double[] values = [.. asset.Values.Where(double.IsFinite).TakeLast(RowsToJudge)];
        double highest = asset.Values.Max();
        if (values.Length < PricePanel.FewestRows || values.Min() > LargestPercentage)
            return;

        int first = Array.FindIndex(asset.Values, double.IsFinite);
        var series = new Series(asset.Column, [], values);
        double move = series.MedianStep;
        double spread = values.StandardDeviation();
        bool isUncorrelated =
            values.Length >= RowsToWarn && Math.Abs(Correlation.Pearson(values[..^1], values[1..])) < LowAutocorrelation;
        bool isSure = isUncorrelated && values.Length >= RowsToRefuse;
        if (isSure && Math.Abs(values.Mean() - 1) < spread && spread is > 0.002 and < 0.15)
            throw asset.Refuse(first, $". These scatter around 1 like gross returns, not prices. {SayGross}{OrPrices}");

        if (isSure && highest <= LargestReturn && move > (highest < 1 ? 0.15 : 0.3))
            throw asset.Refuse(first, $". These scatter like positive returns, not like prices. {SayReturns}{OrPrices}");

        // The returns of Treasury bills are autocorrelated, so they cannot be told for sure from the price of a penny stock.
        bool isWild =
            move > 0.15 ? isUncorrelated || highest < 3 : move > 0.03 && series.StepAutocorrelation < -0.3 && highest < 3;
        bool isTiny = highest < 0.05 && panel.Assets.Count < 20;
        bool staysNearOne = isUncorrelated && Math.Abs(values.Mean() - 1) < 0.03;
        if (staysNearOne || isWild || isTiny || (highest <= LargestReturn && Titles.MentionsReturns(asset.Column.Title)))
        {
            string remedy = (staysNearOne ? SayGross : SayReturns) + OrPrices;
            sheet.Warn($"read {asset.Name} as prices, but numbers such as {asset.TextAt(first)} may be returns. {remedy}");
        }
    }
}

using MathNet.Numerics.Statistics;

namespace Sperl.Files;

/// <summary>
/// Tells from the numbers which columns are assets, and which only say more about one: its open, high and low, its bid and ask,
/// its volume, market value or change. Each finding is stated, and PriceFileOptions.Assets overrules it.
/// </summary>
internal sealed class PriceShapes(PriceTable table, List<Series> all, double? rowsPerYear)
{
    /// <summary>How far from a price the columns that describe it may stand.</summary>
    private const int Neighbourhood = 6;

    /// <summary>Among more columns than this, the few that fit some shape do so by chance.</summary>
    private const int MostColumnsOfOneAsset = 16;

    private const int MostFindings = 12;

    // These thresholds are by trial. The first three are median steps in logarithms, which few prices reach.
    private const double LargeStep = 0.05;
    private const double VolumeStep = 0.08;
    private const double IndependentStep = 0.15;
    private const double MatchOfChanges = 0.95;
    private const double RevertingAutocorrelation = -0.2;
    private const double LargeVolume = 1e4;
    private const double HugeVolume = 1e6;
    private const double HighVolatility = 1.5;
    private const double ExtremeVolatility = 2.5;

    // Critical values of Series.MeanReversion under a random walk: at 5 %, between the two, and at 0.1 %.
    private const double LikelyStationary = 27;
    private const double VeryLikelyStationary = 40;
    private const double SurelyStationary = 60;

    // The median absolute value of a standard normal variable.
    private const double MedianOfNormal = 0.67;

    private readonly List<Series> kept = [.. all];
    private readonly Dictionary<Series, Series> asks = [];
    private readonly List<string> findings = [];

    public List<PriceColumn> Assets(bool ofReturns)
    {
        LeaveOut(IsCalendar, "counts the rows or the time");
        foreach (var size in all.Where(column => Titles.IsSize(column.Column.Title)))
            Remove(size, $"left out {size.Name}, which is a volume or a market value");
        if (!ofReturns && all is [{ Dates.Length: >= 3 }, _, ..])
        {
            FindBars();
            LeaveOut(IsChange, "gives changes or rates, not prices");
            LeaveOut(IsVolume, "moves like a volume, not like a price");
            FindPairs();
            foreach (var column in kept.Where(MayBeVolume))
                findings.Add($"kept {column.Name} as an asset, but it moves much like a volume");
        }

        string stated = string.Join("; ", findings.Take(MostFindings)) + (findings.Count > MostFindings ? "; …" : "");
        if (findings.Count > 0)
            table.Warn($"{stated}. Choose otherwise with PriceFileOptions.Assets.");
        return kept.ConvertAll(WithAsk);
    }

    private static bool IsPriceLike(Series column) => !column.IsPercent && column.Present.All(value => value > 0);

    private static bool IsCalendar(Series column)
    {
        double[] values = column.Values;
        if (!column.IsWhole)
            return false;
        if (DateColumns.IsTitle(column.Column.Title) && !column.HasSymbol)
            return true;
        if (values.Length < 5)
            return false;

        bool Follows(Func<DateOnly, double> part) => values.SequenceEqual(column.Dates.Select(part));
        bool stepsByOne = values.Zip(values[1..], (before, after) => after - before).Distinct().ToList() is [1 or -1];
        bool countsRows = stepsByOne && (values.Min() is 0 or 1 || values.Length >= 50);
        return countsRows || Follows(date => date.Year) || Follows(date => date.Month) || Follows(date => date.Day);
    }

    private PriceColumn WithAsk(Series price)
    {
        var column = price.Column;
        if (!asks.TryGetValue(price, out var ask))
            return column;
        return column with { AskColumn = ask.Column.Column, Title = $"{column.Title} and {ask.Column.Title}" };
    }

    /// <summary>If every column fits, none is left out, so that the checks on prices can explain the fault.</summary>
    private void LeaveOut(Func<Series, bool> fits, string why)
    {
        var found = kept.Where(fits).ToList();
        if (found.Count < kept.Count)
            found.ForEach(column => Remove(column, $"left out {column.Name}, which {why}"));
    }

    private void Remove(Series column, string finding)
    {
        kept.Remove(column);
        findings.Add(finding);
    }

    private IEnumerable<Series> Near(Series column) =>
        kept.Where(other => other != column && Math.Abs(other.Column.Column - column.Column.Column) <= Neighbourhood);

    private bool IsBeyondChance(int explained) => kept.Count <= MostColumnsOfOneAsset || 4 * explained >= kept.Count;

    private void FindBars()
    {
        var found = new List<Bars>();
        for (int first = 0; first + 3 <= kept.Count; first++)
        {
            table.Sheet.ThrowIfCancelled();

            // A close that stands before its open, high and low must not be missed for the three alone.
            Bars? At(int start, int count) => start + count <= kept.Count ? Bars.Of(kept.GetRange(start, count)) : null;
            if ((At(first, 4) ?? (At(first + 1, 4) is null ? At(first, 3) : null)) is { } bars)
            {
                found.Add(bars);
                first += bars.All.Count - 1;
            }
        }
        if (!IsBeyondChance(found.Sum(bars => bars.All.Count)))
            return;

        var rest = kept.Except(found.SelectMany(bars => bars.All)).ToList();
        var prices = found.ConvertAll(bars => PriceOf(bars, rest));

        // Beside one asset's bars, whatever else there is describes that asset too, unless it has a symbol for a title.
        bool IsAnotherAsset(Series column) => IsPriceLike(column) && column.HasSymbol && !prices[0].HasSymbol;
        var others = rest.Except(prices).Where(column => found.Count == 1 && !IsAnotherAsset(column)).ToList();
        kept.RemoveAll(column => !prices.Contains(column) && (!rest.Contains(column) || others.Contains(column)));
        if (others.Count > 0)
            findings.Add($"left out {Wording.List(others.Select(column => column.Name))}");
    }

    private Series PriceOf(Bars bars, List<Series> rest)
    {
        string names = Wording.List(bars.All.Select(column => column.Name));
        var close = bars.Close(rest)
            ?? throw new InputFileException(
                $"{table.Name}: {names} are one asset's open, high, low and close, but the close could be "
                    + $"{bars.Inner[0].Name} or {bars.Inner[1].Name}. Say which with PriceFileOptions.Assets."
            );
        var adjusted = rest.Find(column => PricePair.IsAdjusted(column, close, lowestRatio: 0.2));
        string shape = bars.All.Count == 4 ? "open, high, low and close" : "price, with a lower and an upper one";
        string used = adjusted is null ? close.Name : $"{adjusted.Name} as the adjusted close";
        findings.Add($"took {names} as one asset's {shape}, and used {used}");
        return adjusted ?? close;
    }

    private bool IsChange(Series column)
    {
        if (Titles.IsChange(column.Column.Title) && !column.HasSymbol)
            return true;
        if (column.IsPercent || column.Present.Count(value => value == 0) > 0.9 * column.Present.Count())
            return Near(column).Any(IsPriceLike);
        bool looksIndependent =
            column.Values.Length >= 10 && (column.MedianStep > IndependentStep || column.MeanReversion > column.Values.Length);
        return (!IsPriceLike(column) || looksIndependent)
            && Near(column).Any(price => IsPriceLike(price) && column.MatchWithChangesOf(price) > MatchOfChanges);
    }

    /// <summary>A volume is more volatile than its price, reverts to its mean, and is mostly a large whole number.</summary>
    private bool IsVolume(Series column)
    {
        double move = column.MedianStep;
        if (!(move > LargeStep) || column.Present.Any(value => value < 0))
            return false;
        double level = column.Present.Median();
        bool isCount = level >= 100 && column.IsWhole;
        bool reverts = column.StepAutocorrelation < RevertingAutocorrelation;
        if (column.HasSymbol && !isCount)
            return false;

        var prices = Near(column).Where(price => IsPriceLike(price) && price.MedianStep < move).ToList();
        bool dwarfsAPrice = level > LargeVolume && prices.Any(price => level > 100 * price.Present.Median());
        if (dwarfsAPrice && (isCount ? reverts || level > HugeVolume : reverts && level > HugeVolume))
            return true;
        bool isStationary = column.MeanReversion > (isCount ? VeryLikelyStationary : SurelyStationary);
        if (isStationary && move > VolumeStep && IsMoreVolatileThanAPrice(column))
            return true;
        if (!prices.Any(price => 3 * price.MedianStep < move))
            return false;

        bool isTooVolatileForAPrice = AnnualVolatility(column) > ExtremeVolatility;
        return isTooVolatileForAPrice ? isCount || reverts || column.Values.Length < 10 : isCount && reverts && move > 0.1;
    }

    /// <summary>A very volatile stock may pass this test too, so it only leads to a warning.</summary>
    private bool MayBeVolume(Series column)
    {
        if (column.HasSymbol || kept.Count > MostColumnsOfOneAsset || !(column.MedianStep > VolumeStep))
            return false;
        bool isCount = column.IsWhole && Near(column).Any(price => !price.IsWhole);
        return isCount
            || (
                IsMoreVolatileThanAPrice(column)
                && (column.MeanReversion > LikelyStationary || AnnualVolatility(column) > HighVolatility)
            );
    }

    private bool IsMoreVolatileThanAPrice(Series column) =>
        Near(column)
            .Any(price =>
                IsPriceLike(price) && price.MedianStep < column.MedianStep && price.MeanReversion < VeryLikelyStationary
            );

    private double AnnualVolatility(Series column) =>
        column.MedianStep / MedianOfNormal * Math.Sqrt(rowsPerYear ?? Frequency.PerYear(column.Dates));

    private void FindPairs()
    {
        var pairs = new List<PricePair>();
        var taken = new HashSet<Series>();
        foreach (var first in kept)
        {
            table.Sheet.ThrowIfCancelled();
            foreach (var second in Near(first).Where(other => other.Column.Column > first.Column.Column))
            {
                if (!taken.Contains(first) && !taken.Contains(second) && PricePair.Of(first, second) is { } pair)
                {
                    pairs.Add(pair);
                    taken.Add(pair.Companion);
                }
            }
        }
        if (!IsBeyondChance(pairs.Count))
            return;

        foreach (var pair in pairs)
        {
            if (pair.IsDoubtful)
                findings.Add(pair.Finding);
            else
                Remove(pair.Companion, pair.Finding);
            if (pair is { IsBidAndAsk: true, IsDoubtful: false })
                asks[pair.Price] = pair.Companion;
        }

        // A last price need not lie between the quotes, but it is near them.
        foreach (var bid in asks.Keys.Where(kept.Contains).ToList())
        {
            if (Near(bid).FirstOrDefault(last => !asks.ContainsKey(last) && last.DistanceTo(bid) <= bid.MeanStep / 2) is { } last)
                Remove(bid, $"used {last.Name} in their place");
        }
    }
}

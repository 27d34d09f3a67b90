using MathNet.Numerics.Statistics;

namespace Sperl.Files;

/// <summary>
/// A column's numbers, oldest first, and the statistics by which it is recognised. Distances are in logarithms, so units do not
/// matter. A missing number is NaN and is passed over; a statistic of nothing is NaN, and so passes no test.
/// </summary>
internal sealed class Series
{
    // About a year of daily rows, which bounds the work on a long file.
    private const int SampleSize = 250;

    private readonly double[] logs;
    private readonly double[] steps;

    public Series(PriceColumn column, DateOnly[] dates, double[] values)
    {
        Column = column;
        Dates = dates;
        Values = values;
        logs = Array.ConvertAll(values, value => Math.Log(value));
        steps = Differences(logs, logs, lag: 1);
        MeanStep = MeanSize(steps);
        MedianStep = MedianSize(steps);
    }

    public PriceColumn Column { get; }

    public string Name => Wording.Quote(Column.Title);

    /// <summary>Whether its title could be a stock symbol.</summary>
    public bool HasSymbol => Titles.LooksLikeSymbol(Column.Title);

    public DateOnly[] Dates { get; }

    public double[] Values { get; }

    /// <summary>Whether its cells end in %.</summary>
    public bool IsPercent { get; private init; }

    public IEnumerable<double> Present => Values.Where(value => !double.IsNaN(value));

    public bool IsWhole => Present.All(double.IsInteger);

    /// <summary>The mean size of a step from one row to the next.</summary>
    public double MeanStep { get; }

    /// <summary>The median size of a step, which a split does not sway.</summary>
    public double MedianStep { get; }

    /// <summary>
    /// The correlation of each step with the next: near 0 for a price, and −0.5 for independent draws.
    /// </summary>
    public double StepAutocorrelation => steps.Length < 2 ? double.NaN : Correlate(steps[..^1], steps[1..]);

    /// <summary>
    /// How tightly it keeps to one level: the sum of squared steps over the variance of the level (Sargan and Bhargava's
    /// statistic, times the rows). A random walk passes 27 one time in 20, and 60 one time in 1,000, however long it is.
    /// </summary>
    public double MeanReversion => Finite(steps).Sum(step => step * step) / Finite(logs).PopulationVariance();

    /// <summary>The latest rows of some columns, which is where every asset is likeliest to have a price.</summary>
    public static List<Series> Sample(PriceTable table, List<PriceColumn> columns, IEnumerable<int> rows)
    {
        int[] sample =
        [
            .. rows.DistinctBy(index => table.Dates[index]).OrderBy(index => table.Dates[index]).TakeLast(SampleSize),
        ];
        DateOnly[] dates = Array.ConvertAll(sample, index => table.Dates[index]);
        Row[] sampled = Array.ConvertAll(sample, index => table.Rows[index]);
        return columns.ConvertAll(column =>
        {
            table.Sheet.ThrowIfCancelled();
            string[] cells = Array.ConvertAll(sampled, row => row[column.Column]);
            var numbers = table.Source.Numbers(cells, bothMarksAgree: () => true);
            double[] values = [.. cells.Select((cell, i) => ParseLeniently(cell, sampled[i].Number, numbers))];
            return new Series(column, dates, values)
            {
                IsPercent = 2 * cells.Count(cell => cell.EndsWith('%')) > values.Count(double.IsFinite),
            };
        });
    }

    /// <summary>The mean distance from the other's value in the same row, or so many rows before.</summary>
    public double DistanceTo(Series other, int lag = 0) => MeanSize(Differences(logs, other.logs, lag));

    /// <summary>
    /// The median difference between the two's steps, as a share of a step: 0 if one is a multiple of the other.
    /// </summary>
    public double TrackingError(Series other) => MedianSize(Differences(steps, other.steps, lag: 0)) / MedianStep;

    /// <summary>The share of rows in which it is no higher than the other.</summary>
    public double ShareAtMost(Series other)
    {
        double[] excess = Finite(Differences(logs, other.logs, lag: 0));
        return excess.Count(difference => difference <= 0) / (double)excess.Length;
    }

    /// <summary>
    /// How closely it matches the changes in a price, whether it gives them as an amount, a fraction or a percentage.
    /// </summary>
    public double MatchWithChangesOf(Series price) =>
        Math.Max(Correlate(Values[1..], price.steps), Correlate(Values[1..], Differences(price.Values, price.Values, lag: 1)));

    private static double ParseLeniently(string cell, int row, NumberReader numbers)
    {
        // Volumes are often cut short, as 1.2M.
        int thousands = cell.Length < 2 ? 0 : 1 + "KMB".IndexOf(char.ToUpperInvariant(cell[^1]), StringComparison.Ordinal);
        string digits = thousands > 0 && char.IsAsciiDigit(cell[^2]) ? cell[..^1] : cell.TrimEnd('%', ' ');
        double value = numbers.TryRead(digits, row) ?? double.NaN;
        return digits.Length < cell.Length ? value * Math.Pow(1000, thousands) : value;
    }

    private static double[] Differences(double[] these, double[] those, int lag) =>
        [.. these.Skip(lag).Zip(those, (one, other) => one - other)];

    private static double[] Finite(double[] values) => Array.FindAll(values, double.IsFinite);

    private static double MeanSize(double[] values) => Array.ConvertAll(Finite(values), Math.Abs).Mean();

    private static double MedianSize(double[] values) => Array.ConvertAll(Finite(values), Math.Abs).Median();

    private static double Correlate(double[] these, double[] those)
    {
        var pairs = these.Zip(those).Where(pair => double.IsFinite(pair.First) && double.IsFinite(pair.Second)).ToList();
        return pairs.Count < 2
            ? double.NaN
            : Correlation.Pearson(pairs.Select(pair => pair.First), pairs.Select(pair => pair.Second));
    }
}

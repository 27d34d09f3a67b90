namespace Sperl;

/// <summary>A first fit of the outlooks, around which a criterion that is not linear is linearised.</summary>
internal static class ExpectedOutlooks
{
    // More outputs would hide each other's patterns.
    private const int MostGuides = 4;

    /// <param name="preferences">The criterion.</param>
    /// <param name="data">The samples' inputs.</param>
    /// <param name="outlooks">A row for each sample.</param>
    /// <param name="rows">The samples to fit.</param>
    /// <returns>A row for each sample.</returns>
    public static double[] Of<TAction>(Preferences<Vec, TAction> preferences, TreeInputs data, double[] outlooks, int[] rows)
    {
        double[] expected = Fitted(data, outlooks, rows);
        if (!preferences.HasSpread)
            return expected;

        // A spread is measured from the mean, so it can be fitted only after that.
        int width = outlooks.Length / data.Count;
        double[] centred = [.. outlooks];
        for (int at = 0; at < centred.Length; at += width)
            preferences.Centre(centred.AsSpan(at, width), expected.AsSpan(at, width));
        double[] spreads = Fitted(data, centred, rows);
        for (int at = 0; at < centred.Length; at++)
            expected[at] = preferences.IsSpread(at % width) ? spreads[at] : expected[at];
        return expected;
    }

    /// <summary>Some numbers of an outlook, evenly spaced from the first to the last.</summary>
    public static IEnumerable<int> Guides(int width, int most = MostGuides) =>
        Enumerable.Range(0, Math.Min(width, most)).Select(i => i == 0 ? 0 : i * (width - 1) / (Math.Min(width, most) - 1));

    private static double[] Fitted(TreeInputs data, double[] targets, int[] rows)
    {
        int width = targets.Length / data.Count;
        var tree = ModelTreeGrower.Grow(data, targets, rows, [.. Guides(width)], bounded: width);
        double[] fitted = new double[targets.Length];
        for (int row = 0; row < data.Count; row++)
            tree.Predict(data[row], fitted.AsSpan(row * width, width), data.Lags[row]);
        return fitted;
    }
}

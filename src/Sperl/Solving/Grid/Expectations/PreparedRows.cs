namespace Sperl;

/// <summary>The expectation under every branch at the points that tables start from, so that a table mixes whole rows at once.</summary>
/// <param name="points">The post-decision positions.</param>
/// <param name="byBranch">A row along them for each branch.</param>
internal sealed class PreparedRows(double[] points, double[][] byBranch)
{
    /// <summary>Fills in a table's values at as many of its first points as are these and have a finite sum, and counts them.</summary>
    public int Mix(Mixture mixture, ReadOnlySpan<double> wanted, Span<double> values)
    {
        values = values[..wanted.CommonPrefixLength(points)];
        values.Clear();
        for (int i = 0; i < mixture.Chances.Length; i++)
        {
            if (mixture.Chances[i] != 0)
                Spans.AddScaled(values, mixture.Chances[i], byBranch[mixture.First + i]);
        }
        int count = 0;
        while (count < values.Length && double.IsFinite(values[count]))
            count++;
        return count;
    }
}

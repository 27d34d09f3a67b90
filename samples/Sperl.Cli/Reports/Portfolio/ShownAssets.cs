namespace Sperl.Cli;

/// <summary>Which assets a table or chart has room for. An asset has one colour in all charts of the plan.</summary>
internal static class ShownAssets
{
    /// <summary>About one screen of a terminal.</summary>
    public const int MostInTable = 40;

    // Six colours of the palette go to assets, and its last two to cash and to the other assets.
    public const int MostInChart = 6;
    public const int CashColour = 6;
    public const int OthersColour = 7;

    /// <summary>The assets with the largest median weights at any time or, without wealth, the largest first amounts.</summary>
    public static int[] Largest(PortfolioAnswer answer, int most)
    {
        Vec[] medians = [.. answer.Equilibrium.Paths!.Weights(0.5).Select(median => median?.Weights).OfType<Vec>()];
        return Largest(medians.Length > 0 ? medians : [answer.Run.Reference.Holdings[0].Amounts], most);
    }

    /// <summary>
    /// In the market's order. If all fit in a chart, none is left out, and otherwise those that are never held are.
    /// </summary>
    public static int[] Largest(IReadOnlyList<Vec> holdings, int most)
    {
        var assets = Enumerable.Range(0, holdings[0].Length);
        if (holdings[0].Length <= MostInChart)
            return [.. assets];
        double Size(int asset) => holdings.Max(held => Math.Abs(held[asset]));
        return [.. assets.Where(asset => Size(asset) > 0).OrderByDescending(Size).Take(most).Order()];
    }

    /// <summary>Areas on top of each other, or lines if something is short or borrowed.</summary>
    public static Chart WeightChart(
        string name,
        string title,
        string xTitle,
        IReadOnlyList<string> assets,
        int[] shown,
        (double X, Vec Weights)[] holdings
    )
    {
        Curve Share(string label, int colour, Func<Vec, double> share) =>
            new(label, [.. holdings.Select(point => (point.X, share(point.Weights)))], Colour: colour);
        double Rest(Vec weights) => weights.Where((_, asset) => !shown.Contains(asset)).Sum();

        List<Curve> curves = [.. shown.Select((asset, colour) => Share(assets[asset], colour, weights => weights[asset]))];
        if (holdings.Any(point => Rest(point.Weights) != 0))
            curves.Add(Share("others", OthersColour, Rest));
        curves.Add(Share("cash", CashColour, weights => new Portfolio.Holding(weights, 1).Cash));
        bool stacks = holdings.Length > 1 && curves.All(curve => curve.Points.All(point => point.Y >= 0));
        return new(name, title, xTitle, "Weight", curves) { Layout = stacks ? Layout.Stacked : Layout.Lines, IsPercent = true };
    }
}

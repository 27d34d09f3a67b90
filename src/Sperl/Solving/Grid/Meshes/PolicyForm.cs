namespace Sperl;

/// <summary>A way to write a policy in which it tends to be a low polynomial.</summary>
/// <param name="InLogarithms">Whether the polynomial is in the logarithm of a state variable that is positive.</param>
/// <param name="ValueOf">What the polynomial should give for a self.</param>
/// <param name="AmountOf">The self's amount, if the polynomial gives some other value.</param>
/// <param name="Slope">The derivative of that amount.</param>
internal sealed record PolicyForm(
    bool InLogarithms,
    Func<GridNode, double> ValueOf,
    Func<GridNode, double, double> AmountOf,
    Func<GridNode, double> Slope
)
{
    /// <summary>Fewer selves than this are not smoothed.</summary>
    public const int FewestNodes = 8;

    /// <summary>A fit this close is exact for all purposes.</summary>
    public const double CloseEnough = 1e-7;

    // A higher degree must fit this many times better to be preferred, and have this many selves for each degree. By trial.
    private const double WorthADegree = 3;
    private const int NodesPerDegree = 3;
    private const int HighestDegree = 16;

    private static readonly PolicyForm ShareOfBounds = new(
        InLogarithms: true,
        node => (node.Amount - node.Low) / (node.High - node.Low),
        (node, share) => node.Low + share * (node.High - node.Low),
        node => node.High - node.Low
    );

    private static readonly PolicyForm Amount = new(InLogarithms: false, node => node.Amount, (_, amount) => amount, _ => 1);

    private static readonly PolicyForm Logarithm = new(
        InLogarithms: true,
        node => Math.Log(Math.Abs(node.Amount)),
        (node, logarithm) => Math.CopySign(Math.Exp(logarithm), node.Amount),
        node => node.Amount
    );

    /// <summary>The forms that these selves can take. They start at <paramref name="lowest"/>.</summary>
    public static PolicyForm[] For(GridNode[] nodes, double lowest) =>
        lowest > 0 && Array.TrueForAll(nodes, node => node.Amount * nodes[0].Amount > 0)
            ? [ShareOfBounds, Amount, Logarithm]
            : [ShareOfBounds, Amount];

    public static int HighestDegreeOn(int nodes) => Math.Min(HighestDegree, nodes / NodesPerDegree);

    /// <summary>The first of some fits of rising degree that is nearly as close as the closest.</summary>
    public static T Simplest<T>(IEnumerable<T> fits, Func<T, double> residualOf)
    {
        var tried = new List<T>();
        double closest = double.PositiveInfinity;
        foreach (T fit in fits)
        {
            tried.Add(fit);
            closest = double.MinNumber(closest, residualOf(fit));
            if (closest <= CloseEnough)
                break;
        }
        return tried.First(fit => residualOf(fit) <= WorthADegree * Math.Max(closest, CloseEnough));
    }

    /// <summary>What the polynomial takes as its variable at these rising points.</summary>
    public double[] Places(double[] x) => InLogarithms && x[0] > 0 ? Array.ConvertAll(x, Math.Log) : x;

    /// <summary>The self with the amount for this value, within its bounds.</summary>
    public GridNode With(GridNode node, double value) =>
        node with
        {
            Amount = Math.Clamp(AmountOf(node, value), node.Low, node.High),
        };
}

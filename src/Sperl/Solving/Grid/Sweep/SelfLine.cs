namespace Sperl;

/// <summary>The selves along one line of the grid in one period.</summary>
/// <param name="Policy">What they do.</param>
/// <param name="Values">What each expects of its choice, at the policy's points. It is −∞ at a dead end.</param>
internal sealed record SelfLine(PolicyLine Policy, double[] Values)
{
    public static SelfLine Of(ReadOnlySpan<GridNode> nodes, bool isLinear)
    {
        var (points, values, breaks) = GridNode.Columns(nodes);
        double[] amounts = new double[nodes.Length];
        var regimes = new Regime[breaks.Length + 1];
        for (int i = 0, piece = 0; i < nodes.Length; i++)
        {
            amounts[i] = nodes[i].Amount;
            if (nodes[i].HasBreak || i + 1 == nodes.Length)
                regimes[piece++] = nodes[i].Regime;
        }
        return new(new(points, amounts, breaks, regimes, isLinear), values);
    }
}

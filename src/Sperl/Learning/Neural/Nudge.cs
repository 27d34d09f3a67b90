namespace Sperl;

/// <summary>
/// One self's trials of one component: a radius up, a radius down and, for the curvature, perhaps the centre. Their scores come in
/// that order.
/// </summary>
internal readonly record struct Nudge(Decision Decision, int Component, double Radius, bool TriesCentre)
{
    /// <summary>A raw number.</summary>
    public double Centre { get; } = Decision.Centre(Component);

    public int Count => TriesCentre ? 3 : 2;

    private ActionRange Range => Decision.Ranges[Component];

    public Trial<Vec>[] Trials(int self) =>
        TriesCentre ? [At(self, Radius), At(self, -Radius), At(self, 0)] : [At(self, Radius), At(self, -Radius)];

    public double Slope(ReadOnlySpan<double> scores) => (scores[0] - scores[1]) / (2 * Radius);

    public double? Bend(ReadOnlySpan<double> scores) =>
        TriesCentre ? (scores[0] + scores[1] - 2 * scores[2]) / (Radius * Radius) : null;

    /// <summary>
    /// Whether nothing is left to gain up this slope. The action has stopped responding, or it is next to a bound that the policy
    /// jumps to anyway. There a fixed cost's threshold would drag the smooth function, and spoil it for the other states.
    /// </summary>
    /// <param name="slope">Of the score.</param>
    /// <param name="excess">How far the centre lies beyond the usual raw numbers, with its sign.</param>
    public bool IsDoneToward(double slope, double excess)
    {
        bool isSaturated = Range.Limit(Centre) != Centre && slope * Centre >= 0;
        bool isNextToBound = Range.IsBounded ? excess != 0 : excess < 0;
        return isSaturated || (isNextToBound && slope * excess >= 0 && Decision.JumpsToBound(Component));
    }

    private Trial<Vec> At(int self, double offset) =>
        new(self, Decision.With(Component, Range.ActionOf(Range.Limit(Centre) + offset)));
}

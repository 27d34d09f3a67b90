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

    /// <summary>Whether the action has stopped responding in the direction of this step.</summary>
    public bool IsSaturatedToward(double step) => Range.Limit(Centre) != Centre && step * Centre >= 0;

    private Trial<Vec> At(int self, double offset) =>
        new(self, Decision.With(Component, Range.ActionOf(Range.Limit(Centre) + offset)));
}

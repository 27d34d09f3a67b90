namespace Sperl;

/// <summary>The samples of one critic.</summary>
/// <param name="Data">The inputs.</param>
/// <param name="Groups">For each sample its episode's group, or −1 if it has no target.</param>
/// <param name="Targets">A row for each sample.</param>
/// <param name="Fold">Which groups are held out.</param>
internal sealed record CriticSamples(TreeInputs Data, int[] Groups, double[] Targets, Fold Fold)
{
    /// <summary>The samples that are learned from.</summary>
    public int[] Learned { get; } =
    [.. Enumerable.Range(0, Groups.Length).Where(row => Groups[row] >= 0 && Fold.LearnsFrom(Groups[row]))];

    public int Outputs => Targets.Length / Groups.Length;

    public Span<double> this[int row] => Targets.AsSpan(row * Outputs, Outputs);
}

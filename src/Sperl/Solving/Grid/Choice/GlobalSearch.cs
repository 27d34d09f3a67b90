namespace Sperl;

/// <summary>
/// One self's best action, found by a scan and with no help from its neighbours. The self keeps its incumbent unless something
/// beats it, or climbs from it in a local sweep.
/// </summary>
/// <param name="period">The time and the options of the search.</param>
/// <param name="q">Q under each option of one status.</param>
/// <param name="incumbents">By default, the first option and the allowed amount nearest to 0.</param>
/// <param name="takesOneStep">Whether a local search ends after its first step, as in a check.</param>
internal sealed class GlobalSearch(GridPeriod period, AmountValues[] q, GivenPolicy? incumbents, bool takesOneStep = false)
{
    private readonly GridRun run = period.Run;

    public AmountValues[] Q => q;

    /// <summary>Whether the result depends on the incumbent, so that no other search may stand in for this one.</summary>
    public bool NeedsIncumbent => incumbents is not null || run.Options.LocalRadius is not null;

    /// <summary>The best over all options.</summary>
    public GridNode Best(Vec position, GridWorker worker)
    {
        GridChoice? incumbent = IncumbentAt(position);
        GridNode best = GridNode.DeadEnd(position[0]);
        for (int turn = 0; turn < q.Length; turn++)
        {
            GridNode node = Under((turn + (incumbent?.Option ?? 0)) % q.Length, position, incumbent?.Amount ?? 0, worker);
            if (Candidate.Beats(node.Value, best.Value))
                best = node;
        }
        return best;
    }

    /// <summary>The best under one option.</summary>
    public GridNode Under(int option, in Vec position, double incumbent, GridWorker worker)
    {
        AmountValues values = q[option];
        if (!run.Model.TryBounds(period.Time, new(values.Status, position), option, out var bounds))
            return GridNode.DeadEnd(position[0]);
        var (low, high) = bounds;
        var search = new Argmax<AmountValues.Objective>(
            values.Of(position, worker),
            run.ScanPoints,
            zooms: values.MayHaveClosePeaks && !values.IsDear
        );
        Candidate first = search.Try(Math.Clamp(incumbent, low, high));
        Candidate best =
            run.Options.LocalRadius is not { } radius ? search.Over(low, high, first)
            : takesOneStep ? search.Near(low, high, radius, first)
            : search.Climb(low, high, radius, first, run.Cancellation);
        best = NoisyPeaks.WithoutNoise(values, best, position, bounds, worker.Lottery);
        return new(position[0], option, best, bounds) { IsOnlyPeak = search.LooksConcave && best.Cliff == Cliff.None };
    }

    private GridChoice? IncumbentAt(Vec position) =>
        q.Length == 0 ? null : incumbents?.Invoke(period.Time, new(q[0].Status, position));
}

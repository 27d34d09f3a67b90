namespace Sperl;

/// <summary>
/// The least and the greatest position that a policy can reach in each status, carried forward from the start. Under finite
/// shocks, that tells whether any path can leave the grid at far less cost than walking thousands of them. It is no proof: a
/// chance move that turns back between two of the positions tried goes unseen.
/// </summary>
internal static class ReachableRanges
{
    // A chance move is tried from so many post-decision positions. It must rise or fall through them, as cash does with savings.
    private const int Trials = 5;

    private static readonly (double Low, double High) Nowhere = (double.PositiveInfinity, double.NegativeInfinity);

    /// <summary>Whether even the most extreme path stays on the grid. It is false if the model is not of a kind to tell.</summary>
    public static bool StayOnGrid(PolicyTable policy)
    {
        GridDynamics model = policy.Model;
        if (!model.IsSplit || model.HasSecondAmount || model.IsInfinite || model.Grid.Across is not null)
            return false;
        var ranges = Enumerable.Repeat(Nowhere, model.Statuses).ToArray();
        foreach (var (start, _) in model.Starts)
            Include(ref ranges[start.Status], start.Position[0]);

        for (int time = 0; time + 1 < model.Horizon; time++)
        {
            var next = Enumerable.Repeat(Nowhere, model.Statuses).ToArray();
            for (int status = 0; status < model.Statuses; status++)
            {
                if (ranges[status] == Nowhere)
                    continue;
                if (
                    AfterChoice(policy, time, status, ranges[status]) is not { } after
                    || !TryMove(model, time, status, after, next)
                )
                {
                    return false;
                }
            }
            ranges = next;
            if (ranges.Any(range => range != Nowhere && !(model.Grid.Covers(range.Low) && model.Grid.Covers(range.High))))
                return false;
        }
        return true;
    }

    /// <summary>The post-decision positions of the selves at both ends of a range, and at the policy's points between them.</summary>
    private static (double Low, double High)? AfterChoice(
        PolicyTable policy,
        int time,
        int status,
        (double Low, double High) range
    )
    {
        PolicyLine line = policy.Periods[time][status][0];
        if (policy.Model.Options(time, status).Length != 1 || line.HasDeadEnd)
            return null;
        if (
            policy.Interpolate(time, new(status, range.Low)) is not { } lowest
            || policy.Interpolate(time, new(status, range.High)) is not { } highest
        )
        {
            return null;
        }

        Range inner = Curve.PieceAt(line.Points, range.Low)..Curve.PieceAt(line.Points, range.High);
        ReadOnlySpan<double> places = [range.Low, .. line.Points.AsSpan(inner), range.High];
        ReadOnlySpan<double> amounts = [lowest.Amount, .. line.Amounts.AsSpan(inner), highest.Amount];
        using var rows = new Borrowed(places.Length, rows: 2);
        policy.Model.Split(time, status, option: 0).ChooseEach(range.Low, places, amounts, after: rows[0], rewards: rows[1]);
        var after = Nowhere;
        foreach (double position in rows[0])
            Include(ref after, position);
        return double.IsFinite(after.High - after.Low) ? after : null;
    }

    /// <summary>Widens the next period's ranges by wherever chance leads from these post-decision positions.</summary>
    private static bool TryMove(
        GridDynamics model,
        int time,
        int status,
        (double Low, double High) after,
        (double, double)[] next
    )
    {
        using var rows = new Borrowed(Trials, rows: 2);
        Span<double> places = rows[0];
        Span<double> moved = rows[1];
        for (int i = 0; i < Trials; i++)
            places[i] = double.Lerp(after.Low, after.High, i / (Trials - 1.0));
        StepSplit split = model.Split(time, status, option: 0);
        foreach (var (branch, _) in model.Options(time, status)[0])
        {
            if (branch.Dies)
                continue;
            if (!branch.Shock.IsFinite)
                return false;
            foreach (Vec shock in branch.Shock.Start.Values)
            {
                if (!split.TryMoveEach(places, branch.Status, shock, moved) || !IsMonotone(moved))
                    return false;
                Include(ref next[branch.Status], moved[0]);
                Include(ref next[branch.Status], moved[^1]);
            }
        }
        return true;
    }

    private static bool IsMonotone(ReadOnlySpan<double> numbers)
    {
        var (rises, falls) = (false, false);
        for (int i = 1; i < numbers.Length; i++)
        {
            rises |= numbers[i] > numbers[i - 1];
            falls |= numbers[i] < numbers[i - 1];
        }
        return !(rises && falls);
    }

    private static void Include(ref (double Low, double High) range, double x) =>
        range = (Math.Min(range.Low, x), Math.Max(range.High, x));
}

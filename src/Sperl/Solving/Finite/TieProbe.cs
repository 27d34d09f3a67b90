using static System.FormattableString;

namespace Sperl;

/// <summary>
/// Finds out whether an answer depends on the order of the actions. It solves again with ties broken in other ways, and compares
/// the values of the selves on the way from the start. Ties that change none of those values are harmless.
/// </summary>
internal sealed class TieProbe<TState, TAction>(FiniteMdp<TState, TAction> model, SweepResult usual)
    where TState : notnull
    where TAction : notnull
{
    // The first attempt reverses every tie. The others draw, in case the effects of several ties cancel or only a middle one
    // differs.
    private const int Attempts = 4;

    // Values may differ by this share of the largest value of their time or later, since each solve rounds in its own way.
    private const double Tolerance = 64 * Rounding.Relative;

    // By time and position, the usual choice and the one that an attempt took in its place. The two are equal if it took no
    // other.
    private readonly (int Usual, int Other)[]?[] swaps = new (int, int)[]?[model.Horizon];

    /// <param name="solve">Gives the policy and its true values under a rule for ties.</param>
    public string? Warning(Func<TieRule, SweepResult> solve)
    {
        for (int attempt = 0; attempt < Attempts; attempt++)
        {
            Array.Clear(swaps);
            SweepResult other = solve((time, position, tied) => Break(attempt, time, position, tied));
            if (swaps.All(period => period is null))
                return null;
            if (FirstAffected(other) is var (time, position))
                return Describe(time, position, other);
        }
        return null;
    }

    private int Break(int attempt, int time, int position, ReadOnlySpan<int> tied)
    {
        int index = attempt == 0 ? tied.Length - 1 : new SeededRandom(attempt, ((long)time << 32) + position).Next(tied.Length);
        var period = LazyInitializer.EnsureInitialized(ref swaps[time], () => new (int, int)[model.Periods[time].States.Length]);
        period[position] = (tied[0], tied[index]);
        return index;
    }

    private (int Time, int Position)? FirstAffected(SweepResult other)
    {
        double[] scales = new double[model.Horizon + 1];
        for (int time = model.Horizon - 1; time >= 0; time--)
            scales[time] = Math.Max(scales[time + 1], Spans.LargestMagnitude(usual.Values[time]));

        double[] chances = Occupancy.AtStart(model);
        for (int time = 0; time < model.Horizon; time++)
        {
            foreach (int position in Occupancy.Reached(chances))
            {
                if (Math.Abs(other.Values[time][position] - usual.Values[time][position]) > Tolerance * scales[time])
                    return (time, position);
            }
            chances = Occupancy.Advance(model, time, chances, position => usual.Rules[time].Moves(model, time, position));
        }
        return null;
    }

    private string Describe(int time, int position, SweepResult other) =>
        "The answer depends on the order of the actions, because actions that tie for one self differ for another. "
        + NearestTie(time, position, other)
        + Invariant($"With ties broken otherwise, the self at time {time} in state '{model.StateAt(time, position)}' gets ")
        + Invariant($"{other.Values[time][position]:G10} and not {usual.Values[time][position]:G10}.");

    /// <summary>Names the first tie that lies ahead of a self under either policy, or else its own.</summary>
    private string NearestTie(int from, int self, SweepResult other)
    {
        double[] chances = new double[model.Periods[from].States.Length];
        chances[self] = 1;
        for (int time = from; time + 1 < model.Horizon; time++)
        {
            chances = Occupancy.Advance(model, time, chances, position =>
                [.. usual.Rules[time].Moves(model, time, position), .. other.Rules[time].Moves(model, time, position)]
            );
            var ties = Occupancy.Reached(chances).Select(position => TieAt(time + 1, position));
            if (ties.FirstOrDefault(tie => tie != "") is { } first)
                return first;
        }
        return TieAt(from, self);
    }

    private string TieAt(int time, int position) =>
        swaps[time]?[position] is var (one, other) && one != other
            ? $"The nearest tie is between '{model.ActionOf(one)}' and '{model.ActionOf(other)}', "
                + $"at time {time} in state '{model.StateAt(time, position)}'. "
            : "";
}

using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>For a discounted sum, which scores a step as a multiple of its reward, plus a number for the next node.</summary>
internal sealed class DiscountedOutlooks<TState, TAction>(
    TableModel<TState, TAction> model,
    OutcomeCount[] counts,
    Preferences<TState, TAction> preferences
) : TableOutlooks<TState, TAction>(model, counts)
    where TState : notnull
    where TAction : notnull
{
    private readonly AbsorbedOutlooks<TState, TAction> absorbed = new(preferences, model.Horizon);
    private readonly double[] sum = new double[preferences.Width(model.Horizon)];
    private double[] later = [];
    private double[] laterScores = [];
    private double[] current = [];
    private int width = 1;
    private int laterWidth;
    private double rewardWeight;
    private double score;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double Score(int node, LoggedOption option)
    {
        var (count, total) = (0, 0.0);
        for (int outcome = option.Pool.First; outcome < option.Pool.End; outcome++)
        {
            var (seen, mean, _) = Counts[outcome];
            if (NodeAfter(outcome) is >= 0 and int next)
                (count, total) = (count + seen, total + seen * (rewardWeight * mean + laterScores[next]));
        }
        return score = total / count;
    }

    protected override void Open(int nodes)
    {
        (later, laterWidth, width) = (current, width, preferences.Width(Time));
        current = MemoryBudget.Doubles((double)nodes * width, "The outlooks of one period", "Use fewer states.");
        if (Time == Model.Horizon)
            return;

        double ScoreOf(double reward, ReadOnlySpan<double> next)
        {
            preferences.Prepend(Time, reward, next, sum);
            return preferences.Score(new(Time, default!), sum);
        }
        rewardWeight = ScoreOf(1, new double[laterWidth]);
        laterScores = new double[later.Length / laterWidth];
        for (int node = 0; node < laterScores.Length; node++)
            laterScores[node] = ScoreOf(0, later.AsSpan(node * laterWidth, laterWidth));
    }

    protected override void End(int node, TState state, double payoff) =>
        absorbed.Fill(Time, state, payoff, current.AsSpan(node * width, width));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Keep(int node, LoggedOption option)
    {
        var (count, rewards) = (0, 0.0);
        var expected = sum.AsSpan(0, laterWidth);
        expected.Clear();
        for (int outcome = option.Pool.First; outcome < option.Pool.End; outcome++)
        {
            var (seen, mean, _) = Counts[outcome];
            if (NodeAfter(outcome) is not (>= 0 and int next))
                continue;
            (count, rewards) = (count + seen, rewards + seen * mean);
            ShortRows.AddScaled(expected, seen, later.AsSpan(next * laterWidth, laterWidth));
        }
        foreach (ref double part in expected)
            part /= count;
        preferences.Prepend(Time, rewards / count, expected, current.AsSpan(node * width, width));
    }

    protected override double Influence(double reward, int next) => rewardWeight * reward + laterScores[next] - score;
}

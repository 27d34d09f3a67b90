using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>How the outcomes of an action scatter around its score.</summary>
/// <param name="Count">How many steps led somewhere known.</param>
/// <param name="Lost">How many led where nothing is known.</param>
/// <param name="Noise">The variance of their influence on the score.</param>
/// <param name="WorstSurprise">How far the worst of them lies below the score.</param>
/// <param name="RewardSize">The mean size of their rewards.</param>
internal readonly record struct Scatter(int Count, int Lost, double Noise, double WorstSurprise, double RewardSize);

/// <summary>
/// What follows from each node under the choices that are made, one period after another, for one count of the outcomes. It knows
/// no caution: a self foresees what later selves will do, at its plain worth. An outcome of whose future nothing is known is
/// left out, and the others share its chance.
/// </summary>
internal abstract class TableOutlooks<TState, TAction>(TableModel<TState, TAction> model, OutcomeCount[] counts)
    where TState : notnull
    where TAction : notnull
{
    /// <summary>An outcome's influence is found by mixing it in with this chance, which bounds it under probability weighting.</summary>
    protected const double Mixing = 0.02;

    // By target: the node of the next period, or −1 if nothing is known of it.
    private readonly int[] nodeOf = new int[model.TargetCount];
    private bool[] isKnown = [];

    /// <summary>How far a total may have been moved to keep the lotteries short.</summary>
    public virtual double MergingError => 0;

    protected TableModel<TState, TAction> Model => model;

    protected OutcomeCount[] Counts => counts;

    protected int Time { get; private set; }

    /// <summary>The outlooks at the horizon.</summary>
    /// <param name="model">The nodes and their outcomes.</param>
    /// <param name="counts">Of each outcome.</param>
    /// <param name="isForFirstSelf">Whether only the selves of time 0 will be scored.</param>
    public static TableOutlooks<TState, TAction> Of(TableModel<TState, TAction> model, OutcomeCount[] counts, bool isForFirstSelf)
    {
        var preferences = isForFirstSelf ? model.Preferences.ForFirstSelf() : model.Preferences;
        TableOutlooks<TState, TAction> outlooks =
            preferences.IsDiscountedSum() ? new DiscountedOutlooks<TState, TAction>(model, counts, preferences)
            : preferences.NeedsLottery ? new LotteryOutlooks<TState, TAction>(model, counts)
            : new BlendedOutlooks<TState, TAction>(model, counts, lastChooser: isForFirstSelf ? 0 : model.Horizon - 1);
        outlooks.MoveTo(model.Horizon);
        return outlooks;
    }

    public void StepBack()
    {
        var nodes = model.Nodes[Time];
        for (int node = 0; node < nodes.Length; node++)
            nodeOf[nodes[node].Target] = isKnown[node] ? node : -1;
        MoveTo(Time - 1);
    }

    /// <summary>Records a node's choice for earlier selves. Something is known of the option.</summary>
    public void Choose(int node, LoggedOption option)
    {
        isKnown[node] = true;
        Keep(node, option);
    }

    /// <summary>What an option is worth to the self at a node. Something is known of it.</summary>
    public abstract double Score(int node, LoggedOption option);

    /// <summary>The score, or −∞ if nothing is known of the option, and how its outcomes scatter.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (double Score, Scatter Scatter) Examine(int node, LoggedOption option)
    {
        var (count, lost, size) = (0, 0, 0.0);
        for (int outcome = option.Pool.First; outcome < option.Pool.End; outcome++)
        {
            var (seen, mean, _) = counts[outcome];
            (count, lost, size) =
                NodeAfter(outcome) < 0 ? (count, lost + seen, size) : (count + seen, lost, size + seen * Math.Abs(mean));
        }
        if (count == 0)
            return (double.NegativeInfinity, default);

        double score = Score(node, option);
        var (sum, squares, worst) = (0.0, 0.0, 0.0);
        for (int outcome = option.Pool.First; outcome < option.Pool.End && model.IsCautious; outcome++)
        {
            var (seen, mean, deviation) = counts[outcome];
            int next = NodeAfter(outcome);
            if (seen == 0 || next < 0)
                continue;
            double above = Influence(mean + deviation, next);
            double below = deviation > 0 ? Influence(mean - deviation, next) : above;
            double lowest = deviation > 0 ? Influence(model.Outcomes.LowestRewards[outcome], next) : above;
            sum += seen * (above + below) / 2;
            squares += seen * (above * above + below * below) / 2;
            worst = Math.Max(worst, -Math.Min(lowest, above));
        }
        return (score, new(count, lost, Math.Max(0, squares - sum * sum / count) / count, worst, size / count));
    }

    /// <summary>The mean, over a pool's known outcomes, of a number for each node of the next period.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Average(Pool pool, double[] byLaterNode)
    {
        var (count, sum) = (0, 0.0);
        for (int outcome = pool.First; outcome < pool.End; outcome++)
        {
            if (NodeAfter(outcome) is >= 0 and int next)
                (count, sum) = (count + counts[outcome].Count, sum + counts[outcome].Count * byLaterNode[next]);
        }
        return sum / count;
    }

    /// <summary>Makes the period's outlooks the later ones, and room for those of <see cref="Time"/>.</summary>
    protected abstract void Open(int nodes);

    protected abstract void End(int node, TState state, double payoff);

    protected abstract void Keep(int node, LoggedOption option);

    /// <summary>How fast the latest <see cref="Score"/> would change as one outcome became likelier.</summary>
    protected abstract double Influence(double reward, int next);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected int NodeAfter(int outcome) => nodeOf[model.Outcomes.Targets.AsSpan()[outcome]];

    /// <summary>A range of rewards stands as two equally likely ones with its mean and variance.</summary>
    protected IEnumerable<(double Weight, double Reward, int Next)> Known(Pool pool)
    {
        for (int outcome = pool.First; outcome < pool.End; outcome++)
        {
            var (seen, mean, deviation) = counts[outcome];
            int next = NodeAfter(outcome);
            if (seen == 0 || next < 0)
                continue;
            if (deviation > 0)
                yield return (seen / 2.0, mean - deviation, next);
            yield return (deviation > 0 ? seen / 2.0 : seen, mean + deviation, next);
        }
    }

    private void MoveTo(int time)
    {
        Time = time;
        var nodes = model.Nodes[time];
        isKnown = new bool[nodes.Length];
        Open(nodes.Length);
        for (int node = 0; node < nodes.Length; node++)
        {
            if (model.EndAt(time, nodes[node].Target) is not var (state, payoff))
                continue;
            isKnown[node] = true;
            End(node, state, payoff);
        }
    }
}

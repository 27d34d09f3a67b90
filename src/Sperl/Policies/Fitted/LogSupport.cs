using System.Buffers;
using System.Numerics.Tensors;

namespace Sperl;

/// <summary>
/// Which actions a log has evidence for near a time and state: those that it took among the nearest steps. It serves the policies
/// and checkpoints of format 2, which must act as they did. It misses deadlines, so nothing new is learned with it.
/// </summary>
/// <param name="Actions">Every logged action.</param>
/// <param name="Taken">For each kept step, the index of its action.</param>
/// <param name="Columns">
/// For each component of the state, and last for the time, its standardised value at each kept step.
/// </param>
/// <param name="Scaling">Standardises them.</param>
internal sealed record LogSupport<TAction>(TAction[] Actions, int[] Taken, float[][] Columns, Scaling Scaling)
    where TAction : notnull
{
    // A random sample of about this many steps is kept, which bounds the time of a decision and the size of the file.
    private const int MostSteps = 20_000;

    // An action is supported if at least two of the 40 nearest steps took it. By trial.
    private const int Neighbours = 40;
    private const int LeastExamples = 2;

    // Keeps squared distances within the range of a float.
    private const double FurthestCoordinate = 1e6;

    public static LogSupport<TAction> Of(IReadOnlyList<Step<Vec, TAction>> steps, Random random)
    {
        TAction[] actions = [.. steps.Select(step => step.Action).Distinct()];
        var kept = steps.Where(_ => random.NextDouble() * steps.Count < MostSteps).ToList();
        int width = kept[0].State.Length + 1;
        double[] rows = [.. kept.SelectMany(step => step.State.Append(step.Time))];
        var scaling = Scaling.Of(rows, width);
        float[][] columns =
        [
            .. Enumerable
                .Range(0, width)
                .Select(i => kept.Select((_, row) => Standardise(scaling, i, rows[row * width + i])).ToArray()),
        ];
        return new(actions, [.. kept.Select(step => Array.IndexOf(actions, step.Action))], columns, scaling);
    }

    /// <summary>The supported actions of those that a model offers. Where it offers none of them, all that it offers.</summary>
    public Func<int, Vec, IReadOnlyList<TAction>> Within(Func<int, Vec, IReadOnlyList<TAction>>? offer)
    {
        bool fits =
            Taken.Length > 0
            && Taken.All(action => (uint)action < Actions.Length)
            && Columns.All(column => column?.Length == Taken.Length);
        if (!fits || Scaling.Level.Length != Columns.Length || Scaling.Unit.Length != Columns.Length)
            throw new ModelException("Its record of the log is incomplete.");
        return (time, state) =>
        {
            TAction[] supported = Supported(time, state);
            var offered = offer?.Invoke(time, state) ?? supported;
            TAction[] both = [.. supported.Intersect(offered)];
            return both.Length > 0 ? both : offered;
        };
    }

    private TAction[] Supported(int time, Vec state)
    {
        int[] counts = Examples(time, state);
        int least = Math.Min(LeastExamples, counts.Max());
        return [.. Actions.Where((_, action) => counts[action] >= least)];
    }

    /// <summary>How often each action was taken among the nearest steps.</summary>
    private int[] Examples(int time, Vec state)
    {
        int[] counts = new int[Actions.Length];
        foreach (int step in Nearest(time, state))
            counts[Taken[step]]++;
        return counts;
    }

    private static float Standardise(Scaling scaling, int i, double value) =>
        scaling.Unit[i] > 0
            ? (float)Math.Clamp((value - scaling.Level[i]) / scaling.Unit[i], -FurthestCoordinate, FurthestCoordinate)
            : 0;

    private IEnumerable<int> Nearest(int time, Vec state)
    {
        if (state.Length != Columns.Length - 1)
            throw new ModelException($"The log's states have {Columns.Length - 1} components, and {state} has {state.Length}.");
        float[] buffer = ArrayPool<float>.Shared.Rent(2 * Taken.Length);
        var distances = buffer.AsSpan(0, Taken.Length);
        var gaps = buffer.AsSpan(Taken.Length, Taken.Length);
        distances.Clear();
        for (int i = 0; i < Columns.Length; i++)
        {
            TensorPrimitives.Subtract(Columns[i], Standardise(Scaling, i, i < state.Length ? state[i] : time), gaps);
            TensorPrimitives.MultiplyAdd<float>(gaps, gaps, distances, distances);
        }

        // A small log has small neighbourhoods, or every action would be near every state.
        int count = Math.Clamp((int)Math.Sqrt(Taken.Length), 1, Neighbours);
        var nearest = new PriorityQueue<int, float>(count + 1);
        float furthest = float.PositiveInfinity;
        for (int step = 0; step < distances.Length; step++)
        {
            if (distances[step] >= furthest)
                continue;
            nearest.Enqueue(step, -distances[step]);
            if (nearest.Count > count)
            {
                nearest.Dequeue();
                furthest = distances[nearest.Peek()];
            }
        }
        ArrayPool<float>.Shared.Return(buffer);
        return nearest.UnorderedItems.Select(item => item.Element);
    }
}

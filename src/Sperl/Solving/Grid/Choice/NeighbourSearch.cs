using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>
/// The best amount of a self between two who found Q concave, by Newton's method from their amounts. Many selves take their first
/// step together, and for most of them it is the last.
/// </summary>
/// <param name="q">The action values.</param>
/// <param name="tolerance">The error that may be left, as a share of the amount.</param>
/// <param name="otherwise">Decides the selves for whom the method fails.</param>
internal sealed class NeighbourSearch(LineValues q, double tolerance, NodeSource otherwise) : NodeSource
{
    public override GridNode Between(double x, in GridNode left, in GridNode right, GridWorker worker) =>
        Alone(x, Start.At(x, q.BoundsAt(x), left, right), left, right, worker);

    public override void Fill(Span<GridNode> nodes, ReadOnlySpan<Gap> gaps, GridWorker worker)
    {
        worker.ThrowIfCancelled();
        using var rows = new Borrowed(gaps.Length, rows: 9);
        using var bounds = new Borrowed<(double, double)>(gaps.Length);
        using var startRoom = new Borrowed<Start>(gaps.Length);
        using var stepRoom = new Borrowed<NewtonSearch.Parabola>(gaps.Length);
        Span<Start> starts = startRoom.Span;
        Span<NewtonSearch.Parabola> parabolas = stepRoom.Span;
        Span<double> places = rows[0];
        Span<double> lower = rows[1];
        Span<double> centres = rows[2];
        Span<double> upper = rows[3];
        Span<double> vertices = rows[4];

        for (int i = 0; i < gaps.Length; i++)
            places[i] = gaps[i].X;
        q.BoundsAt(places, bounds.Span);
        Begin(nodes, gaps, bounds.Span, starts, lower, centres, upper);
        ReadOnlySpan<double> atLower = q.At(places, lower, rows[5], worker);
        ReadOnlySpan<double> atCentre = q.At(places, centres, rows[6], worker);
        ReadOnlySpan<double> atUpper = q.At(places, upper, rows[7], worker);

        for (int i = 0; i < gaps.Length; i++)
        {
            var parabola = parabolas[i] = new(centres[i], starts[i].Step, atLower[i], atCentre[i], atUpper[i]);
            vertices[i] = parabola.IsCurved && starts[i].IsInside(parabola.Vertex) ? parabola.Vertex : double.NaN;
        }
        ReadOnlySpan<double> atVertex = q.At(places, vertices, rows[8], worker);

        for (int i = 0; i < gaps.Length; i++)
        {
            var (x, left, node, right) = gaps[i];
            ref Start start = ref starts[i];
            bool isAtPeak = parabolas[i].HasFoundPeak(atVertex[i], tolerance * start.Scale);
            if (isAtPeak || (double.IsNaN(centres[i]) && Candidate.Beats(atLower[i], atUpper[i])))
            {
                Candidate best = isAtPeak ? new(vertices[i], atVertex[i]) : new(lower[i], atLower[i]);
                nodes[node] = new(x, q.Option, best, start.Bounds) { IsOnlyPeak = true };
                continue;
            }
            if (!double.IsNaN(vertices[i]))
                start = start with { Guess = vertices[i] };
            nodes[node] = Alone(x, start, nodes[left], nodes[right], worker);
        }
    }

    /// <summary>
    /// Finds each self's start and its first three amounts. A self who starts at a bound has no centre, and tries the bound as its
    /// lower amount and one beside it as its upper. A self who cannot search has none of the three.
    /// </summary>
    [MethodImpl(Compile.Kernel)]
    private static void Begin(
        ReadOnlySpan<GridNode> nodes,
        ReadOnlySpan<Gap> gaps,
        ReadOnlySpan<(double, double)> bounds,
        Span<Start> starts,
        Span<double> lower,
        Span<double> centres,
        Span<double> upper
    )
    {
        for (int i = 0; i < gaps.Length; i++)
        {
            Start start = starts[i] = Start.At(gaps[i].X, bounds[i], nodes[gaps[i].Left], nodes[gaps[i].Right]);
            if (!NewtonSearch.Fits(start.Step, start.Bounds))
            {
                lower[i] = centres[i] = upper[i] = double.NaN;
            }
            else if (start.IsInside(start.Guess))
            {
                double centre = NewtonSearch.Centre(start.Guess, start.Bounds, start.Step);
                (lower[i], centres[i], upper[i]) = (centre - start.Step, centre, centre + start.Step);
            }
            else
            {
                (lower[i], upper[i]) = NewtonSearch.BoundTest(start.Guess, start.Bounds, start.Scale);
                centres[i] = double.NaN;
            }
        }
    }

    /// <summary>The whole search of one self.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private GridNode Alone(double x, in Start start, in GridNode left, in GridNode right, GridWorker worker)
    {
        worker.ThrowIfCancelled();
        AmountValues.Objective objective = q.Of(x, worker);
        return NewtonSearch.TryFrom(ref objective, start.Guess, start.Bounds, start.Scale, tolerance, out Candidate peak)
            ? new(x, q.Option, peak, start.Bounds) { IsOnlyPeak = true }
            : otherwise.Between(x, left, right, worker);
    }

    /// <summary>Where a search begins, between which bounds, and the size of a typical amount.</summary>
    private readonly record struct Start(double Guess, double Low, double High, double Scale)
    {
        public (double Low, double High) Bounds => (Low, High);

        public double Step => NewtonSearch.StepFor(Scale);

        /// <summary>The start between two selves. Unless both found Q concave, it leaves no room for a search.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Start At(double x, (double Low, double High) bounds, in GridNode left, in GridNode right)
        {
            if (!left.IsOnlyPeak || !right.IsOnlyPeak)
                return default;
            double guess =
                left.Regime != right.Regime || !left.Regime.IsAtBound
                    ? left.Amount + (right.Amount - left.Amount) * (x - left.X) / (right.X - left.X)
                : left.Regime.Binding == Binding.Low ? bounds.Low
                : bounds.High;
            double size = double.MaxNative(Math.Abs(left.Amount), Math.Abs(right.Amount));
            double range = bounds.High - bounds.Low;
            return new(guess, bounds.Low, bounds.High, Scale: size > 0 ? double.MinNative(size, range) : range);
        }

        public bool IsInside(double amount) => amount > Low && amount < High;
    }
}

using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>The best action in an interval, with no assumption on the shape of Q: a scan, and then a look at each peak.</summary>
/// <param name="q">The function to maximise.</param>
/// <param name="scanPoints">How many evenly spaced actions the scan tries.</param>
/// <param name="zooms">Whether a peak may hide several, so that its surroundings are scanned again.</param>
internal struct Argmax<TValue>(TValue q, int scanPoints, bool zooms)
    where TValue : struct, IActionValue
{
    // The actions in a second scan around a peak, and how much denser a scan becomes if it found nothing allowed. By trial.
    private const int ZoomPoints = 13;
    private const int RetryDensity = 8;

    private TValue q = q;

    /// <summary>Whether every scan so far saw a concave function on one interval of allowed actions.</summary>
    public bool LooksConcave { get; private set; } = true;

    public Candidate Try(double action) => new(action, q.At(action));

    /// <summary>Scans the interval, refines every peak that it sees, and keeps the incumbent unless one beats it.</summary>
    public Candidate Over(double low, double high, Candidate incumbent)
    {
        if (low == high)
            return incumbent;
        var peaks = new PeakRefinement(low, high, jumpsAreLocated: zooms);
        Candidate best = Scan(new(low, high, scanPoints), peaks, isZoom: false, incumbent);
        if (!double.IsNegativeInfinity(best.Value))
            return best;

        // The allowed actions may lie between two of the scan's.
        LooksConcave = false;
        return Scan(new(low, high, RetryDensity * scanPoints), peaks, isZoom: false, best);
    }

    /// <summary>The best within a radius of the incumbent.</summary>
    public Candidate Near(double low, double high, double radius, Candidate incumbent) =>
        Over(Math.Max(low, incumbent.Action - radius), Math.Min(high, incumbent.Action + radius), incumbent);

    /// <summary>Repeats <see cref="Near"/> until the incumbent stays.</summary>
    public Candidate Climb(double low, double high, double radius, Candidate incumbent, CancellationToken cancellation)
    {
        while (true)
        {
            cancellation.ThrowIfCancellationRequested();
            Candidate best = Near(low, high, radius, incumbent);
            if (best == incumbent)
                return best;
            incumbent = best;
        }
    }

    private Candidate Scan(EvenSteps steps, PeakRefinement peaks, bool isZoom, Candidate best)
    {
        using var room = new Borrowed(steps.Count, rows: 2);
        Span<double> actions = room[0];
        Span<double> values = room[1];
        steps.CopyTo(actions);
        q.Scan(actions, values);

        LooksConcave &= IsConcave(values);
        int peaksSeen = 0;
        for (int i = NextPeak(values, 0); i < values.Length; i = NextPeak(values, i + 1))
        {
            var (before, after) = (Math.Max(i - 1, 0), Math.Min(i + 1, values.Length - 1));
            var (below, peak, above) = q.HasSurrogate
                ? Uphill(steps, i)
                : (new(actions[before], values[before]), new(actions[i], values[i]), new(actions[after], values[after]));
            bool isAtEnd = below.Action == peak.Action || above.Action == peak.Action;
            best =
                zooms && !isZoom
                    ? Scan(new(below.Action, above.Action, isAtEnd ? ZoomPoints / 2 + 1 : ZoomPoints), peaks, true, best)
                    : best.OrBetter(peaks.Top(ref q, below, peak, above));
            LooksConcave &= ++peaksSeen == 1;
        }
        return best;
    }

    [MethodImpl(Compile.Kernel)]
    private static bool IsConcave(ReadOnlySpan<double> values)
    {
        for (int i = 2; i < values.Length; i++)
        {
            double chord = (values[i - 2] + values[i]) / 2;
            if (chord > values[i - 1] && Candidate.Beats(chord, values[i - 1]))
                return false;
        }
        return true;
    }

    /// <summary>The first allowed action from this one on that beats the one before, and is not beaten by the one after.</summary>
    [MethodImpl(Compile.Kernel)]
    private static int NextPeak(ReadOnlySpan<double> values, int i)
    {
        for (; i < values.Length; i++)
        {
            bool hasRisen = i == 0 || (values[i] > values[i - 1] && Candidate.Beats(values[i], values[i - 1]));
            if (hasRisen && double.IsFinite(values[i]) && (i + 1 == values.Length || !Candidate.Beats(values[i + 1], values[i])))
                break;
        }
        return i;
    }

    /// <summary>Walks from a peak of the surrogate to one of the function itself.</summary>
    private (Candidate Left, Candidate Peak, Candidate Right) Uphill(EvenSteps steps, int index)
    {
        Candidate left = Try(steps[index - 1]);
        Candidate peak = Try(steps[index]);
        Candidate right = Try(steps[index + 1]);
        while (right.Beats(peak))
        {
            index++;
            left = peak;
            peak = right;
            right = Try(steps[index + 1]);
        }
        while (left.Beats(peak))
        {
            index--;
            right = peak;
            peak = left;
            left = Try(steps[index - 1]);
        }
        return (left, peak, right);
    }

    /// <summary>Evenly spaced actions. An index beyond either end gives that end.</summary>
    private readonly struct EvenSteps(double low, double high, int count)
    {
        private readonly double step = (high - low) / (count - 1);

        public int Count => count;

        public double this[int index] => index >= count - 1 ? high : low + step * Math.Max(index, 0);

        [MethodImpl(Compile.Kernel)]
        public void CopyTo(Span<double> actions)
        {
            var (first, width) = (low, step);
            for (int i = 0; i < actions.Length; i++)
                actions[i] = first + width * i;
            actions[^1] = high;
        }
    }
}

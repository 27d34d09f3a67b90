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
        bool isRough = q.HasSurrogate && !isZoom;
        Candidate middle = Try(steps[0], isRough);
        Candidate left = middle;
        int peaksSeen = 0;
        for (int i = 0; i < steps.Count; i++)
        {
            bool isLast = i + 1 == steps.Count;
            Candidate right = isLast ? middle : Try(steps[i + 1], isRough);
            if (i > 0 && !isLast && Candidate.Beats((left.Value + right.Value) / 2, middle.Value))
                LooksConcave = false;
            if (!right.Beats(middle) && (i == 0 || middle.Beats(left)) && double.IsFinite(middle.Value))
            {
                var (below, peak, above) = isRough ? Uphill(steps, i) : (left, middle, right);
                bool isAtEnd = below.Action == peak.Action || above.Action == peak.Action;
                best =
                    zooms && !isZoom
                        ? Scan(new(below.Action, above.Action, isAtEnd ? ZoomPoints / 2 + 1 : ZoomPoints), peaks, true, best)
                        : best.OrBetter(peaks.Top(ref q, below, peak, above));
                LooksConcave &= ++peaksSeen == 1;
            }
            left = middle;
            middle = right;
        }
        return best;
    }

    private Candidate Try(double action, bool isRough) => new(action, isRough ? q.Roughly(action) : q.At(action));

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
    }
}

using MathNet.Numerics;

namespace Sperl;

/// <summary>
/// Looks for a second peak on a line where few selves scan. Each self tries one other amount, and those of neighbouring selves, periods
/// and statuses spread evenly over the bounds. If one beats the self's choice, the run is told that it has missed a peak.
/// </summary>
internal sealed class PeakProbe(LineValues q)
{
    // Multiples of these spread evenly modulo 1: the golden ratio along a line, and the root of 2 from line to line.
    private const double StepOfPoints = Constants.GoldenRatio - 1;
    private const double StepOfLines = Constants.Sqrt2 - 1;

    private readonly GridRun run = q.Run;
    private readonly double shift = StepOfLines * q.Number;

    /// <summary>The other amount that the self at a point of the grid tries.</summary>
    public double AmountAt(int point, (double Low, double High) bounds)
    {
        double turns = shift + point * StepOfPoints;
        return bounds.Low + (turns - Math.Floor(turns)) * (bounds.High - bounds.Low);
    }

    /// <summary>Probes the self at a point of the grid, if it takes its peak for the only one.</summary>
    public void Check(int point, in GridNode self, GridWorker worker) => Check(new(in self), point, stride: 0, worker);

    /// <summary>The same for selves at evenly spaced points.</summary>
    public void Check(ReadOnlySpan<GridNode> selves, int firstPoint, int stride, GridWorker worker)
    {
        using var rows = new Borrowed(selves.Length, rows: 3);
        Span<double> places = rows[0];
        Span<double> amounts = rows[1];
        for (int i = 0; i < selves.Length; i++)
        {
            places[i] = selves[i].X;
            amounts[i] = selves[i].IsOnlyPeak ? AmountAt(firstPoint + i * stride, (selves[i].Low, selves[i].High)) : double.NaN;
        }
        ReadOnlySpan<double> values = q.At(places, amounts, rows[2], worker);
        for (int i = 0; i < selves.Length; i++)
        {
            if (Candidate.Beats(values[i], selves[i].Value) && IsAnotherPeak(selves[i], amounts[i]))
                run.HasMissedPeak = true;
        }
    }

    /// <summary>A second peak that wins for one scanning self alone may lie between two of them on other lines.</summary>
    public void CheckScans(in GridNode below, in GridNode self, in GridNode above)
    {
        if (!below.IsOnlyPeak || self.IsOnlyPeak || !above.IsOnlyPeak || self.Regime.IsDeadEnd)
            return;
        double between = Math.Clamp(self.Amount, Math.Min(below.Amount, above.Amount), Math.Max(below.Amount, above.Amount));
        if (IsAnotherPeak(self, between))
            run.HasMissedPeak = true;
    }

    /// <summary>An amount within a step of the scan lies on the self's own peak, as far as a scan could tell.</summary>
    private bool IsAnotherPeak(in GridNode self, double amount) =>
        Math.Abs(amount - self.Amount) * run.ScanPoints > self.High - self.Low;
}

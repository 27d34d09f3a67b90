namespace Sperl;

/// <summary>
/// Looks for a second peak among selves who do not scan. Each tries one other amount, and those of neighbouring selves, periods
/// and statuses spread evenly over the bounds. If one beats the self's choice, the run is told that it has missed a peak.
/// </summary>
internal sealed class PeakProbe(GridPeriod period, AmountValues q, int line)
{
    // Multiples of these spread evenly modulo 1: the golden ratio along a line, and the root of 2 from line to line.
    private const double StepOfPoints = 0.6180339887498949;
    private const double StepOfLines = 0.41421356237309515;

    private readonly GridRun run = period.Run;

    private readonly double shift =
        StepOfLines * (((double)period.Time * period.Run.Model.Statuses + q.Status) * period.Run.Grid.Lines + line);

    /// <summary>Tries another amount for the self at a point of the grid, if it takes its peak for the only one.</summary>
    public void Check(int point, in GridNode self, GridWorker worker)
    {
        double turns = shift + point * StepOfPoints;
        double amount = self.Low + (turns - Math.Floor(turns)) * (self.High - self.Low);
        if (!self.IsOnlyPeak || !IsAnotherPeak(self, amount))
            return;
        if (Candidate.Beats(q.Of(run.Grid.At(line, self.X), worker).At(amount), self.Value))
            run.HasMissedPeak = true;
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

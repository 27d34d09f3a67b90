namespace Sperl;

/// <summary>What the paths add up to in one period.</summary>
internal sealed class PathSums
{
    /// <summary>The amount and the two state variables.</summary>
    public const int Quantities = 3;

    /// <summary>In the first period: how many of the paths ever leave the grid.</summary>
    public int OffGrid { get; set; }

    public int Visits { get; private set; }

    public double[] Totals { get; } = new double[Quantities];

    public double[] Magnitudes { get; } = new double[Quantities];

    public double Lowest { get; private set; } = double.PositiveInfinity;

    public double Highest { get; private set; } = double.NegativeInfinity;

    // The rest are over the compared paths alone.
    public int Compared { get; private set; }

    public int OtherOptions { get; private set; }

    public bool MeetsBound { get; private set; }

    public double Rewards { get; private set; }

    public double Size { get; private set; }

    public double Range { get; private set; }

    public double Difference { get; private set; }

    public void Add(in Visit visit)
    {
        Vec position = visit.Site.Position;
        ReadOnlySpan<double> quantities = [visit.Choice.Amount, position[0], position.Length > 1 ? position[1] : 0];
        for (int i = 0; i < Quantities; i++)
        {
            Totals[i] += quantities[i];
            Magnitudes[i] += Math.Abs(quantities[i]);
        }
        Visits++;
        Lowest = double.MinNative(Lowest, position[0]);
        Highest = double.MaxNative(Highest, position[0]);
    }

    public void Compare(in Visit visit, PolicyTable other)
    {
        var (low, high) = other.Model.Bounds(visit.Time, visit.Site, visit.Choice.Option);
        double amount = visit.Choice.Amount;
        Compared++;
        MeetsBound |= low < high && (amount == low || amount == high);
        Rewards += double.IsFinite(visit.Reward) ? Math.Abs(visit.Reward) : 0;
        Range += high - low;
        Size += Math.Min(Math.Abs(amount), high - low);
        if (other.Interpolate(visit.Time, visit.Site) is { } second && second.Option == visit.Choice.Option)
            Difference += Math.Abs(second.Amount - amount);
        else
            OtherOptions++;
    }

    public void Add(PathSums other)
    {
        Spans.AddScaled(Totals, 1, other.Totals);
        Spans.AddScaled(Magnitudes, 1, other.Magnitudes);
        OffGrid += other.OffGrid;
        Visits += other.Visits;
        Lowest = Math.Min(Lowest, other.Lowest);
        Highest = Math.Max(Highest, other.Highest);
        Compared += other.Compared;
        OtherOptions += other.OtherOptions;
        MeetsBound |= other.MeetsBound;
        Rewards += other.Rewards;
        Size += other.Size;
        Range += other.Range;
        Difference += other.Difference;
    }
}

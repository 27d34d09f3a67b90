namespace Sperl;

/// <summary>The level and unit of each of some numbers: a value is level + unit · its standardised form.</summary>
internal sealed record Scaling(double[] Level, double[] Unit)
{
    /// <summary>A spread below this share of the mean is taken for rounding error.</summary>
    public const double LeastRelativeSpread = 1e-10;

    // A scaling suits data whose mean is within this many units of its level, and whose spread is within this factor. By trial.
    private const double Drift = 2;

    // A level that has moved by less than this share of itself has moved only by rounding error.
    private const double LevelTolerance = 1e-9;

    /// <summary>The means and standard deviations of rows. A column that does not vary has the unit 0.</summary>
    public static Scaling Of(ReadOnlySpan<double> rows, int width)
    {
        double[] mean = new double[width];
        double[] deviation = new double[width];
        int count = rows.Length / width;
        for (int i = 0; i < width; i++)
        {
            double sum = 0;
            for (int at = i; at < rows.Length; at += width)
                sum += rows[at];
            mean[i] = sum / count;

            double squares = 0;
            for (int at = i; at < rows.Length; at += width)
                squares += (rows[at] - mean[i]) * (rows[at] - mean[i]);
            double spread = Math.Sqrt(squares / count);
            if (!double.IsFinite(spread))
            {
                throw new DivergenceException(
                    "Training diverged: the states, actions or rewards have grown too large to square."
                );
            }
            deviation[i] = spread > LeastRelativeSpread * Math.Abs(mean[i]) ? spread : 0;
        }
        return new(mean, deviation);
    }

    public static Scaling? Serialise(Archive archive, Scaling? scaling) =>
        archive.Value(scaling is not null) ? new(archive.Array(scaling?.Level), archive.Array(scaling?.Unit)) : null;

    /// <summary>Smooths the units by their logarithms, so that one wild batch does not decide them.</summary>
    public Scaling Toward(Scaling other, double share) =>
        new(
            [.. Level.Zip(other.Level, (mine, theirs) => double.Lerp(mine, theirs, share))],
            [.. Unit.Zip(other.Unit, (mine, theirs) => mine * theirs > 0 ? mine * Math.Pow(theirs / mine, share) : mine + theirs)]
        );

    /// <summary>Whether numbers with that scaling are still of a size near 1 under this one.</summary>
    public bool Suits(Scaling data)
    {
        for (int i = 0; i < Level.Length; i++)
        {
            bool hasMoved = Math.Abs(data.Level[i] - Level[i]) > Drift * Unit[i] + LevelTolerance * Math.Abs(Level[i]);
            if (hasMoved || data.Unit[i] > Drift * Unit[i] || data.Unit[i] < Unit[i] / Drift)
                return false;
        }
        return true;
    }
}

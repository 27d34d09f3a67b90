using MathNet.Numerics.Distributions;

namespace Sperl;

/// <summary>What a log shows of one action at one time and state.</summary>
/// <param name="Score">Its estimated value to the self that chooses, or −∞ if nothing is known of it.</param>
/// <param name="Variance">The sampling variance of that estimate, given the values of later states.</param>
/// <param name="LaterVariance">The expected sum of such variances over the steps that follow it.</param>
/// <param name="Frequency">How often the logger takes it here. Only the ratios between actions matter.</param>
/// <param name="Rounding">The rounding error of the score.</param>
internal readonly record struct Evidence(double Score, double Variance, double LaterVariance, double Frequency, double Rounding)
{
    public static Evidence None => new(double.NegativeInfinity, 0, 0, 0, 0);

    public bool IsKnown => Score > double.NegativeInfinity;
}

/// <summary>
/// Keeps the logger's usual action unless the evidence against it is strong, in the spirit of Laroche, Trichelair and Tachet des
/// Combes (2019). Another action counts at a lower confidence bound on its advantage, as far as it is rarer than the usual one.
/// So the margin vanishes as the log grows, and random play, which has no usual action, is not penalised at all.
/// </summary>
internal static class Caution
{
    // The chance that noise alone displaces the usual action at one state. It is one tail of a 95 % interval.
    private const double Level = 0.025;

    // Menus up to this size have their quantile in a table.
    private const int TabulatedRivals = 64;

    private static readonly double[] Quantiles = [.. Enumerable.Range(1, TabulatedRivals).Select(Quantile)];

    /// <summary>The index of the action to take, the first of equally good ones, or −1 if none is known.</summary>
    public static int Choose(ReadOnlySpan<Evidence> actions)
    {
        int usual = -1;
        int rivals = -1;
        for (int i = 0; i < actions.Length; i++)
        {
            if (!actions[i].IsKnown)
                continue;
            rivals++;
            if (usual < 0 || actions[i].Frequency > actions[usual].Frequency)
                usual = i;
        }
        if (rivals <= 0)
            return usual;

        double quantile = rivals <= TabulatedRivals ? Quantiles[rivals - 1] : Quantile(rivals);
        int chosen = -1;
        double best = double.NegativeInfinity;
        for (int i = 0; i < actions.Length; i++)
        {
            double bound = actions[i].Score - quantile * Doubt(actions[i], actions[usual]);
            if (actions[i].IsKnown && (chosen < 0 || bound - actions[i].Rounding > best))
                (chosen, best) = (i, bound);
        }
        return chosen;
    }

    /// <summary>
    /// The sampling variance of a mean whose weights have this sum of squares, which is 1 / n for a plain mean. A few samples may
    /// all have missed a rare loss, so one more is imagined that is as bad as the worst surprise in the whole period.
    /// </summary>
    public static double VarianceOfMean(double noise, double leverage, double worstSurprise) =>
        noise * leverage + worstSurprise * leverage * worstSurprise * leverage;

    /// <summary>The standard error of an action's advantage over the usual one, times how much rarer it is.</summary>
    private static double Doubt(in Evidence action, in Evidence usual)
    {
        if (action.Frequency >= usual.Frequency)
            return 0;

        // Errors in later values that both actions lead to cancel, so only the excess counts.
        double excess = Math.Max(0, action.LaterVariance - usual.LaterVariance);
        return (1 - action.Frequency / usual.Frequency) * Math.Sqrt(action.Variance + usual.Variance + excess);
    }

    // Bonferroni's correction.
    private static double Quantile(int rivals) => Normal.InvCDF(0, 1, 1 - Level / rivals);
}

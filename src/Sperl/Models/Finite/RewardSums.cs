namespace Sperl;

/// <summary>
/// Adds rewards so that sums which differ only by rounding error are the very same number. Paths that earn the same rewards in
/// another order then meet in one state.
/// </summary>
internal sealed class RewardSums
{
    // A bucket spans 256 neighbouring doubles, four times Rounding.Relative.
    private const int BucketBits = 8;

    // A sum is written with this many significant digits if that changes it only by rounding error, so 0.1 + 0.2 is 0.3.
    private const int Digits = 12;
    private const int MostDecimals = 15;

    private readonly Dictionary<long, double> known = [];

    public double Add(double earned, double reward)
    {
        if (reward == 0)
            return earned;
        double sum = Tidy(earned + reward, size: Math.Abs(earned) + Math.Abs(reward));
        long bucket = BitConverter.DoubleToInt64Bits(sum) >> BucketBits;
        bool isKnown =
            known.TryGetValue(bucket, out double same)
            || known.TryGetValue(bucket - 1, out same)
            || known.TryGetValue(bucket + 1, out same);
        return isKnown ? same : known[bucket] = sum;
    }

    private static double Tidy(double sum, double size)
    {
        if (!double.IsFinite(sum))
            throw new ModelException("The reward so far overflows. Measure the rewards in a larger unit.");
        if (Math.Abs(sum) <= Rounding.Relative * size)
            return 0;
        if (double.IsInteger(sum))
            return sum;
        double rounded = Math.Round(sum, Math.Clamp(Digits - 1 - (int)Math.Floor(Math.Log10(size)), 0, MostDecimals));
        return Math.Abs(rounded - sum) <= Rounding.Relative * size ? rounded : sum;
    }
}

namespace Sperl;

/// <summary>What passes for a probability in the user's input.</summary>
internal static class Probabilities
{
    // Admits probabilities that were typed to five decimals. The sum is then scaled to 1.
    private const double SumTolerance = 1e-5;

    // Admits 1 − 0.9 − 0.1, which counts as 0, and 0.33333 three times, which misses by the tolerance exactly.
    private const double RoundingError = 1e-12;

    public static bool IsValid(double probability) => probability is >= -RoundingError and <= 1 + SumTolerance;

    public static bool IsOne(double sum) => Math.Abs(sum - 1) <= SumTolerance + RoundingError;
}

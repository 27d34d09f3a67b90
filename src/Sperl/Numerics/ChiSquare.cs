namespace Sperl;

/// <summary>The threshold of a χ² test that is one of many.</summary>
internal static class ChiSquare
{
    // The conventional 5 % level: chance alone passes any of the tests about one time in twenty.
    private const double OneTimeIn = 20;

    /// <summary>
    /// A value that chance exceeds in any of the tests with a probability of at most 5 %. It is Laurent and Massart's (2000) bound
    /// on the tail of χ², with Bonferroni's correction.
    /// </summary>
    public static double CriticalValue(int degreesOfFreedom, int tests)
    {
        double logOfInverseLevel = Math.Log(OneTimeIn * tests);
        return degreesOfFreedom + 2 * Math.Sqrt(degreesOfFreedom * logOfInverseLevel) + 2 * logOfInverseLevel;
    }
}

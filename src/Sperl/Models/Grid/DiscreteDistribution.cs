namespace Sperl;

/// <summary>Finite distributions that a user gives to a model on a grid.</summary>
internal static class DiscreteDistribution
{
    /// <summary>A chance may miss its range by this much through rounding: 1 − 0.9 − 0.1 is a little below 0.</summary>
    public const double RoundingError = 1e-12;

    // Chances that are typed with six digits sum to 1 within this.
    private const double SumTolerance = 1e-5;

    /// <summary>The possible outcomes, with chances that sum to 1. The given ones must do so within 1e-5.</summary>
    public static (T Value, double Probability)[] Normalised<T>(
        IEnumerable<(T Value, double Probability)> outcomes,
        string subject
    ) => Normalise([.. outcomes], () => subject);

    /// <summary>The same, in an array that it may change and keep. The subject is asked for only if there is an error.</summary>
    public static (T Value, double Probability)[] Normalise<T>((T Value, double Probability)[] all, Func<string> subject)
    {
        double sum = 0;
        int possible = 0;
        foreach (var outcome in all)
        {
            sum += Math.Abs(outcome.Probability) < RoundingError ? 0 : Require.NotNegative(outcome.Probability, "probability");
            if (outcome.Probability > 0)
                all[possible++] = outcome;
        }
        if (Math.Abs(sum - 1) > SumTolerance + RoundingError)
            throw new ModelException($"The probabilities of {subject()} sum to {sum:G10}, not 1.");
        for (int i = 0; i < possible; i++)
            all[i].Probability /= sum;
        return possible == all.Length ? all : all[..possible];
    }

    public static T Draw<T>((T Value, double Probability)[] outcomes, Random random)
    {
        if (outcomes.Length == 1)
            return outcomes[0].Value;
        double draw = random.NextDouble();
        int index = 0;
        while (index < outcomes.Length - 1 && (draw -= outcomes[index].Probability) >= 0)
            index++;
        return outcomes[index].Value;
    }
}

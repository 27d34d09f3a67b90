namespace Sperl;

/// <summary>Finite distributions that a user gives to a model on a grid.</summary>
internal static class DiscreteDistribution
{
    /// <summary>The possible outcomes, with chances that sum to 1. The given ones must do so within 1e-5.</summary>
    public static (T Value, double Probability)[] Normalised<T>(
        IEnumerable<(T Value, double Probability)> outcomes,
        string subject
    )
    {
        (T Value, double Probability)[] all = [.. outcomes];

        // 1 − 0.9 − 0.1 is a little below 0.
        double sum = all.Sum(outcome =>
            Math.Abs(outcome.Probability) < 1e-12 ? 0 : Require.NotNegative(outcome.Probability, "probability")
        );
        if (Math.Abs(sum - 1) > 1e-5 + 1e-12)
            throw new ModelException($"The probabilities of {subject} sum to {sum:G10}, not 1.");
        return [.. all.Where(outcome => outcome.Probability > 0).Select(outcome => (outcome.Value, outcome.Probability / sum))];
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

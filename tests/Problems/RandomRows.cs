namespace Sperl.Tests;

internal static class RandomRows
{
    /// <summary>Uniformly drawn successors, or all states if there are as many, and a reward in [0, 1) for each action.</summary>
    public static IEnumerable<Transition<int, int>> Of(int states, int actions, int successors, int seed = 0)
    {
        var random = new Random(seed);
        double[] weights = new double[successors];
        for (int row = 0; row < states * actions; row++)
        {
            double reward = random.NextDouble();
            double sum = 0;
            for (int k = 0; k < successors; k++)
            {
                weights[k] = random.NextDouble();
                sum += weights[k];
            }
            for (int k = 0; k < successors; k++)
            {
                yield return new(
                    row / actions,
                    row % actions,
                    successors == states ? k : random.Next(states),
                    weights[k] / sum,
                    reward
                );
            }
        }
    }
}

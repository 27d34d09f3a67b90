using MathNet.Numerics.Distributions;

namespace Sperl.Tests;

/// <summary>
/// Six years of saving from a risky income, with log utility, and then a bequest. Its moments are the mean savings at times 1 to 4,
/// and the share of people who save next to nothing at time 1.
/// </summary>
internal static class SmallLifeCycle
{
    private const double NextToNothing = 0.3;

    private static readonly ContinuousModel Model = new(
        horizon: 6,
        start: 1.5,
        Grid.Logarithmic(0.1, 12, 60),
        Shock.From(new LogNormal(0, 0.4)),
        bounds: (_, cash) => (0, cash[0]),
        step: (year, cash, spent, income) => (1.03 * (cash[0] - spent) + (year < 3 ? 1 : 0.4) * income[0], Math.Log(spent)),
        terminal: cash => Math.Log(cash[0])
    );

    private static readonly (int Year, Func<double, double> OfSavings)[] Quantities =
    [
        .. Enumerable.Range(1, 4).Select(year => (year, (Func<double, double>)(savings => savings))),
        (1, savings => savings < NextToNothing ? 1 : 0),
    ];

    public static GridPolicy Solve(double beta) =>
        BackwardPolicyIteration.Solve(Model, Criterion.Discounted(Discount.QuasiHyperbolic(beta, 0.97))).Policy;

    /// <summary>The population's moments, from its distribution over cash.</summary>
    public static IEnumerable<double> Moments(GridPolicy policy)
    {
        var population = policy.Distribution(Model);
        double Savings(int year, Vec cash) => cash[0] - policy.Act(year, cash)[0];
        var moments =
            from quantity in Quantities
            select population[quantity.Year].Sum(share => share.Value * quantity.OfSavings(Savings(quantity.Year, share.Key)));
        return moments;
    }

    /// <summary>The moments of some simulated people, with the covariance of their errors.</summary>
    public static (double[] Means, double[,] Covariance) Survey(GridPolicy policy, int people, int seed)
    {
        static double Savings(Step<Vec, Vec> step) => step.State[0] - step.Action[0];
        double[][] answers =
        [
            .. from life in policy.Simulate(Model, people, seed)
            select Array.ConvertAll(Quantities, quantity => quantity.OfSavings(Savings(life.Steps[quantity.Year]))),
        ];
        double[] means = [.. Quantities.Select((_, i) => answers.Average(person => person[i]))];
        double[,] covariance = new double[means.Length, means.Length];
        for (int i = 0; i < means.Length; i++)
        {
            for (int j = 0; j < means.Length; j++)
                covariance[i, j] = answers.Average(person => (person[i] - means[i]) * (person[j] - means[j])) / (people - 1);
        }
        return (means, covariance);
    }
}

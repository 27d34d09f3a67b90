using Sperl.Households;

namespace Sperl.Tests;

/// <summary>
/// Carroll's endogenous grid method for the sample's Markov income model, with a naive self. It works from the Euler equation,
/// so it shares nothing with the solver but the income chain.
/// </summary>
internal static class EndogenousGrid
{
    /// <summary>Consumption for (year, state, cash).</summary>
    public static Func<int, int, double, double> Consumption(double beta, int points, int states = 21)
    {
        var chain = IncomeChain.Rouwenhorst(states, 0.9, 0.03);
        double Income(int year, int state) =>
            year >= 45 ? 0.3 : (year <= 30 ? 0.5 + year / 20.0 : 2 - (year - 31) / 13.0) * chain.Levels[state];
        double[] savings = [.. Enumerable.Range(0, points).Select(i => 40 * Math.Pow(i / (points - 1.0), 3))];

        // By year and state: what an unbiased self consumes when it saves each amount. In the last year it saves nothing.
        var unbiased = new double[]?[81, states];
        double At(int year, int state, double cash, double factor)
        {
            if (unbiased[year, state] is not { } spent || cash <= factor * spent[0])
                return cash;
            var (low, high) = (0, points - 1);
            double Cash(int i) => savings[i] + factor * spent[i];
            while (high - low > 1)
                (low, high) = Cash((low + high) / 2) <= cash ? ((low + high) / 2, high) : (low, (low + high) / 2);
            return factor * (spent[low] + (spent[high] - spent[low]) * (cash - Cash(low)) / (Cash(high) - Cash(low)));
        }

        for (int year = 79; year >= 0; year--)
        {
            double weight = MarkovIncome.Delta * (1 - 0.0005 * Math.Exp(0.075 * year)) * 1.05;
            double[][] marginal =
            [
                .. chain.States.Select(next =>
                    Array.ConvertAll(savings, saved => Math.Pow(At(year + 1, next, 1.05 * saved + Income(year + 1, next), 1), -2))
                ),
            ];
            foreach (int state in chain.States)
            {
                double[] expected = new double[points];
                foreach (var (next, chance, _) in chain.Branches(state))
                {
                    for (int i = 0; i < points; i++)
                        expected[i] += chance * marginal[next][i];
                }
                unbiased[year, state] = Array.ConvertAll(expected, utility => 1 / Math.Sqrt(weight * utility));
            }
        }
        return (year, state, cash) => At(year, state, cash, 1 / Math.Sqrt(beta));
    }

    /// <summary>The relative errors of a policy at random selves with a cash from 0.3 to 18, in rising order.</summary>
    public static double[] Errors(GridPolicy<int, NoOption> policy, Func<int, int, double, double> right, int states, int selves)
    {
        var random = new Random(1);
        double Error(int _)
        {
            var (year, state, cash) = (random.Next(81), random.Next(states), 0.3 * Math.Pow(60, random.NextDouble()));
            return Math.Abs(policy.Act(year, new(state, cash)).Amount / right(year, state, cash) - 1);
        }
        return [.. Enumerable.Range(0, selves).Select(Error).Order()];
    }
}

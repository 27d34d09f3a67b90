using CsCheck;
using Paths = (double Chance, decimal Total)[];

namespace Sperl.Tests;

/// <summary>
/// Criteria straight from their definitions, and every plan of a small world. Totals are decimals, so sums are exact.
/// </summary>
internal static class BruteForce
{
    /// <summary>Worlds in which the plans over whole histories can be listed.</summary>
    public static Gen<World> SmallWorlds { get; } =
        from states in Gen.Int[2, 4]
        let tenths = Gen.Int[-30, 30].Select(count => count / 10.0)
        from outcomes in Gen.Select(Gen.Int[0, states - 1], Gen.Int[1, 4], tenths).Array[2].Array[2, 3].Array[states].Array[3]
        from payoffs in tenths.Array[states]
        from absorbs in Gen.Bool
        from seed in Gen.Int[0, 1000]
        select new World(outcomes, payoffs, absorbs, seed);

    /// <summary>The three criteria with an exact search for the best plan, at parameters that vary with the seed.</summary>
    public static (Criterion Criterion, Func<Paths, double> Score)[] Searchable(int seed)
    {
        double aversion = 0.05 * Math.Pow(1.7, seed % 9);
        double weight = (1 + seed % 5) / 5.0;
        double level = (1 + seed % 7) / 9.0;
        return
        [
            (Criterion.MeanVariance(aversion), paths => Mean(paths) - aversion / 2 * Variance(paths)),
            (Criterion.MeanDeviation(aversion), paths => Mean(paths) - aversion * Math.Sqrt(Variance(paths))),
            (Criterion.MeanCvar(weight, level), paths => (1 - weight) * Mean(paths) + weight * Cvar(paths, level)),
        ];
    }

    public static (Criterion Criterion, Func<Paths, double> Score) Prospect(int seed)
    {
        double weighting = 0.4 + seed % 6 / 10.0;
        decimal reference = (seed % 5 - 2) / 10m;
        return (Criterion.Prospect(0.6, weighting, 1.8, lossCurvature: 0.9, lossWeighting: 0.7, (double)reference), paths =>
            Side(paths, total => total - reference, 0.6, weighting) - 1.8 * Side(paths, total => reference - total, 0.9, 0.7)
        );
    }

    public static double Mean(Paths paths) => paths.Sum(path => path.Chance * (double)path.Total);

    public static double Variance(Paths paths)
    {
        double mean = Mean(paths);
        return paths.Sum(path => path.Chance * Math.Pow((double)path.Total - mean, 2));
    }

    /// <summary>By Rockafellar and Uryasev's formula, which sorts nothing.</summary>
    public static double Cvar(Paths paths, double level) =>
        paths.Max(at => (double)at.Total - paths.Sum(path => path.Chance * (double)Math.Max(at.Total - path.Total, 0)) / level);

    public static Paths After(this World world, Self<int> self, int action, IPolicy<int, int> policy) =>
        [
            .. world
                .Paths(self, action, policy)
                .Select(path => (path.Chance, path.Steps.Sum(step => (decimal)step.Reward) + (decimal)world.Payoffs[path.End])),
        ];

    /// <summary>The lottery of every pure plan over whole histories that begins with an action.</summary>
    public static IEnumerable<Paths> HistoryPlans(this World world, Self<int> self, int action)
    {
        IEnumerable<Paths> plans =
        [
            [],
        ];
        foreach (var (state, chance, reward) in world.Lottery(self.Time, self.State, action))
        {
            var next = new Self<int>(self.Time + 1, state);
            Paths[] laters =
                next.Time == world.Horizon || world.IsAbsorbing(state)
                    ?
                    [
                        [(1, (decimal)world.Payoffs[state])],
                    ]
                    : [.. world.Actions(next).SelectMany(then => world.HistoryPlans(next, then))];
            plans =
                from plan in plans
                from later in laters
                select plan.Concat(later.Select(path => (chance * path.Chance, (decimal)reward + path.Total))).ToArray();
        }
        return plans;
    }

    /// <summary>Every pure policy over the times and states that can follow a self.</summary>
    public static IEnumerable<IPolicy<int, int>> LaterPolicies(this World world, Self<int> self)
    {
        IEnumerable<Dictionary<Self<int>, int>> tables =
        [
            [],
        ];
        Self<int>[] reached = [self];
        for (int time = self.Time + 1; time < world.Horizon; time++)
        {
            reached =
            [
                .. reached
                    .SelectMany(from => world.Actions(from).SelectMany(action => world.Lottery(from.Time, from.State, action)))
                    .Select(outcome => new Self<int>(time, outcome.Next))
                    .Where(next => !world.IsAbsorbing(next.State))
                    .Distinct(),
            ];
            foreach (var later in reached)
            {
                tables = tables.SelectMany(
                    _ => world.Actions(later),
                    (table, action) => new Dictionary<Self<int>, int>(table) { [later] = action }
                );
            }
        }
        return tables.Select(table => Policy.From(world.Model, (time, state) => table[new(time, state)]));
    }

    /// <summary>Each gain's value times its decision weight, as Tversky and Kahneman write it.</summary>
    private static double Side(Paths paths, Func<decimal, decimal> gainOf, double power, double exponent)
    {
        double Weight(Func<decimal, bool> counts)
        {
            double p = paths.Where(path => counts(gainOf(path.Total))).Sum(path => path.Chance);
            double q = paths.Where(path => !counts(gainOf(path.Total))).Sum(path => path.Chance);
            return Math.Pow(p, exponent) / Math.Pow(Math.Pow(p, exponent) + Math.Pow(q, exponent), 1 / exponent);
        }
        return paths
            .Select(path => gainOf(path.Total))
            .Where(gain => gain > 0)
            .Distinct()
            .Sum(gain => Math.Pow((double)gain, power) * (Weight(other => other >= gain) - Weight(other => other > gain)));
    }
}

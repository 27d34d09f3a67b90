using Sperl.Control;
using static Sperl.Benchmarks.Measure;

namespace Sperl.Benchmarks;

/// <summary>
/// How often the learners' warnings are right, on seeded random problems with exact answers. Most budgets are starved. A finite
/// problem is off by its exact deviation gain over its value, and a continuous one by its error of actions.
/// </summary>
internal static class Verdicts
{
    private const double FarOff = 0.03;
    private const double Right = 0.01;

    // The thresholds of the checks were chosen on the seeds from 1 to 100.
    private const int FirstSeed = 1001;

    // The paper's table takes only the first three kinds of criterion.
    private const int AllKinds = 6;
    private const int PaperKinds = 3;

    [Suite("verdicts")]
    public static void Run(string[] arguments)
    {
        (string Name, int Problems, Func<int, Outcome> Learn)[] learners =
        [
            ("table", 100, seed => Table(seed, LearningAlgorithm.Shared)),
            ("paper-table", 40, seed => Table(seed, LearningAlgorithm.Paper)),
            ("fitted-q", 40, Fitted),
            ("actor-critic", 40, Actor),
        ];
        Header("Learner", "Over 3 % off", "Of which warned", "By the verdict", "Within 1 %", "Of which warned", "By the verdict");
        foreach (var (name, problems, learn) in learners.Where(one => arguments.Length == 0 || arguments.Contains(one.Name)))
        {
            var outcomes = Enumerable.Range(FirstSeed, problems).Select(learn).ToList();
            Row([
                name,
                .. Counts(outcomes.FindAll(one => one.Off > FarOff)),
                .. Counts(outcomes.FindAll(one => one.Off < Right)),
            ]);
        }

        static string[] Counts(List<Outcome> outcomes) =>
            [$"{outcomes.Count}", $"{outcomes.Count(one => one.Warnings.Count > 0)}", $"{outcomes.Count(one => one.WasCaught)}"];
    }

    private static Outcome Table(int seed, LearningAlgorithm algorithm)
    {
        var random = new Random(seed);
        var (model, criterion) = Finite(random, kinds: algorithm == LearningAlgorithm.Paper ? PaperKinds : AllKinds);
        var options = new QLearningOptions { Seed = seed, Algorithm = algorithm };
        var training = QLearning.Train(
            model,
            criterion,
            seed % 4 == 0 ? options : options with { Episodes = Budget(random, 30, 10_000) }
        );
        return new(OffOf(model, criterion, training.Policy), training.Warnings);
    }

    private static Outcome Fitted(int seed)
    {
        var random = new Random(seed);
        var (model, criterion) = Finite(random, AllKinds);
        IDiscreteSimulator<int, int> finite = model;
        var vectors = Simulator.Discrete(
            model.Horizon,
            start: (Vec)0,
            actions: (time, x) => finite.Actions(time, (int)x[0]),
            step: (time, x, action, shocks) => finite.Step(time, (int)x[0], action, shocks)
        );
        var training = FittedQLearning.Train(vectors, criterion, new() { Seed = seed, Episodes = Budget(random, 300, 20_000) });
        var policy = Policy.From(model, (time, state) => training.Policy.Act(time, state));
        return new(OffOf(model, criterion, policy), training.Warnings);
    }

    private static Outcome Actor(int seed)
    {
        var random = new Random(seed);
        int horizon = random.Next(3, 9);
        double beta = 0.4 + 0.6 * random.NextDouble();
        IContinuousProblem problem = (seed % 4) switch
        {
            0 => new LogSaving(horizon, beta),
            1 => new Regulator(size: random.Next(1, 4), horizon, beta),
            2 => new Control.Portfolio(horizon, Gamma: 3 * beta),
            _ => new RiskyBets((RiskMeasure)random.Next(3), Horizon: horizon / 2, Shock: beta / 5),
        };

        // An episode under a measure of risk brings far more trials.
        int episodes = Budget(random, 300, problem is RiskyBets ? 30_000 : 150_000);
        var options = new ActorCriticOptions { Seed = seed, Episodes = episodes };
        var training = ActorCritic.Train(problem.Simulator, problem.Criterion, options);
        return new(problem.ErrorOf(training.Policy), training.Warnings);
    }

    private static int Budget(Random random, double least, double most) =>
        (int)(least * Math.Pow(most / least, random.NextDouble()));

    private static (FiniteMdp<int, int> Model, Criterion Criterion) Finite(Random random, int kinds)
    {
        int horizon = random.Next(2, 9);
        int states = random.Next(2, 9);
        int actions = random.Next(2, 5);
        var rows = new List<Transition<int, int>>();
        for (int pair = 0; pair < states * actions; pair++)
        {
            double[] weights = [.. Enumerable.Range(0, 3).Select(_ => 0.1 + random.NextDouble())];
            foreach (double weight in weights)
            {
                rows.Add(
                    new(pair / actions, pair % actions, random.Next(states), weight / weights.Sum(), 4 * random.NextDouble() - 1)
                );
            }
        }
        var criterion = random.Next(kinds) switch
        {
            0 => Criterion.Discounted(Discount.QuasiHyperbolic(beta: 0.6, delta: 0.95)),
            1 => Criterion.Discounted(Discount.Hyperbolic(k: 0.5)),
            2 => Criterion.MeanVariance(0.5),
            3 => Criterion.MeanCvar(weight: 0.5, level: 0.2),
            4 => Criterion.MeanDeviation(0.8),
            _ => Criterion.Prospect(0.88, 0.65, 2.25),
        };
        return (FiniteMdp.FromRows(horizon, 0, rows), criterion);
    }

    private static double OffOf(FiniteMdp<int, int> model, Criterion criterion, IPolicy<int, int> policy) =>
        Equilibrium.Check(model, criterion, policy).ExpectedDeviationGain
        / Math.Abs(BackwardPolicyIteration.Solve(model, criterion).StartValue);

    private sealed record Outcome(double Off, IReadOnlyList<string> Warnings)
    {
        public bool WasCaught => Warnings.Any(warning => warning.Contains(" an equilibrium:", StringComparison.Ordinal));
    }
}

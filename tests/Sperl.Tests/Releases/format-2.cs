// Uses the second release in ways that its manual did not show. It printed format-2.txt there, and must do so in every later one.
using Sperl;
using Sperl.Files;
using Sperl.Portfolio;

var total = Criterion.Discounted(Discount.Exponential(1));
var presentBias = Criterion.Discounted(Discount.QuasiHyperbolic(0.5, 0.95));

// One environment that is handed out again and again, and is still used after training.
var arms = new Arms();
var learned = QLearning.Train(() => arms, total, new() { Episodes = 300, MaxThreads = 1 });
Console.WriteLine(
    $"one environment: pulls {learned.Policy.Act(0, 0)}, worth {PolicyEvaluation.Estimate(arms, total, learned.Policy, 10)}"
);

// A log whose episodes are made lazily, with method groups and a null where overloads differ.
var machine = Simulator.Discrete(2, 0, (_, _) => new[] { 0, 1 }, (_, state, arm, _) => (state, arm));
var turns = new Random(1);
var log = new EpisodeLog<int, int>(2, Policy.From(machine, (_, _) => turns.Next(2)).Simulate(machine, 400), null);
Func<EpisodeLog<int, int>, Criterion, CancellationToken, Training<TabularPolicy<int, int>>> learn = QLearning.Train;
var fromLog = learn(log, total, default);
Console.WriteLine(
    $"log: pulls {fromLog.Policy.Act(0, 0)} and {QLearning.Train(log, total, default).Policy.Act(1, 0)}, coverage {fromLog.Coverage:F1}"
);

// A stationary policy that is a lookup in a short table of times.
var report = FiniteMdp.FromRows<string, string>(
    FiniteMdp.Infinite,
    "pending",
    [new("pending", "write", "done", Reward: -5), new("pending", "wait", "pending", Reward: -1)],
    absorbing: state => state == "done"
);
string[] plan = ["wait", "wait", "wait", "wait"];
var waiting = Policy.From(report, (time, _) => plan[time]);
Console.WriteLine($"table of times: worth {PolicyEvaluation.Evaluate(report, presentBias, waiting).StartValue:F2}");
var mixed = DecisionMaker.Solve(report, presentBias, Beliefs.Sophisticated, new() { MaxThreads = 1 });
Console.WriteLine($"mixed: writes {76 * mixed.Policy.Chance(9, "pending", "write"):F3} times in 76");

// Options on a grid. With log utility and β = 1/2, the first of two selves spends 1/2.
var saver = new ContinuousModel(
    2,
    [((Vec)1.0, 1.0)],
    Grid.Logarithmic(0.01, 4, 100),
    Shock.None,
    (_, wealth) => (0, wealth[0]),
    (_, wealth, spent, _) => (wealth[0] - spent, Math.Log(spent)),
    wealth => Math.Log(wealth[0])
);
var halfBias = Criterion.Discounted(Discount.QuasiHyperbolic(0.5, 1));
var onGrid = DecisionMaker.Solve(
    saver,
    halfBias,
    Beliefs.Naive,
    new()
    {
        ScanPoints = 9,
        Tolerance = 0.01,
        MaxThreads = 2,
    }
);
Console.WriteLine($"grid: spends {onGrid.Policy.Act(0, 1.0)[0]:F3}, with {onGrid.Warnings.Count} warnings");

// An investor who is copied with a change. Without interest, a payment adds to the mean and leaves the risk alone.
var investor = new Investor
{
    Periods = 2,
    Gamma = 2,
    Rate = 0,
};
var problem = new PortfolioProblem(Market.Normal(0.08, 0.2, 1), investor with { Contribution = 1 });
var (mean, deviation) = ExactPortfolio.Solve(problem).TerminalWealth;
Console.WriteLine($"portfolio: ends with {mean:F3} ± {deviation:F3}; equal: {investor == investor with { }}");

// A refused file is caught by its type.
string path = Path.GetTempFileName();
File.WriteAllText(path, "{");
try
{
    ModelFile.Read(path);
}
catch (InputFileException)
{
    Console.WriteLine("file: refused");
}
File.Delete(path);

sealed class Arms : IDiscreteEnvironment<int, int>
{
    public int Horizon => 2;

    public IReadOnlyList<int> Actions(int time, int state) => [0, 1];

    public int Reset(int seed) => 0;

    public (int Observation, double Reward, bool Terminated, bool Truncated) Step(int action) => (0, action, false, false);
}

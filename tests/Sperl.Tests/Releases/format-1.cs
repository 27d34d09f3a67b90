// Uses the first release in ways that its manual did not show. It printed format-1.txt there, and must do so in every later one.
using MathNet.Numerics.Distributions;
using Sperl;
using Sperl.Portfolio;

var total = Criterion.Discounted(Discount.Exponential(1));
var presentBias = Criterion.Discounted(Discount.QuasiHyperbolic(0.5, 1));

// A simulator that caches its utility, and counts its calls and their threads, all without a lock.
var utilities = new Dictionary<double, double>();
var threads = new HashSet<int>();
int calls = 0;
int callsUnderLock = 0;
var cached = Simulator.Continuous(
    3,
    1.0,
    (_, _) => (0, 2),
    (_, state, action, _) =>
    {
        threads.Add(Environment.CurrentManagedThreadId);
        calls++;
        Interlocked.Increment(ref callsUnderLock);
        if (!utilities.TryGetValue(action[0], out double utility))
            utilities[action[0]] = utility = -Math.Pow(action[0] - 1.5, 2);
        return (state, utility);
    }
);
var learned = ActorCritic.Train(cached, presentBias, new() { Episodes = 5000 });
Console.WriteLine(
    $"cached: learns {learned.Policy.Act(0, 1.0)[0] > 1.1}, on {threads.Count} thread, losing {callsUnderLock - calls} calls"
);

// A pure simulator whose state holds an array, and one that throws.
var queue = Simulator.Discrete(
    2,
    (Served: 0, Waiting: new[] { 1, 2 }),
    (_, _) => new[] { 0, 1 },
    (_, state, action, _) => ((state.Served + 1, [.. state.Waiting]), action)
);
var gain = Equilibrium.Estimate(queue, total, Policy.From(queue, (_, _) => 0), new() { Selves = 20, Rollouts = 10 });
Console.WriteLine($"array in a state: gains {gain.ExpectedDeviationGain:F1}");
var broken = Simulator.Discrete(2, 0, (_, _) => "a", (_, _, _, _) => throw new FormatException("mine"));
try
{
    Equilibrium.Estimate(broken, total, Policy.From(broken, (_, _) => 'a'));
}
catch (FormatException failure)
{
    Console.WriteLine($"own exception: {failure.Message}");
}

// An immutable approximator with nothing to fit or to save. No action has a future here, so a critic of 0 is right.
var once = Simulator.Continuous(1, 0.0, (_, _) => (0, 1), (_, state, _, _) => (state, 0));
var constant = ActorCritic.Train(once, total, new() { Episodes = 500, Critic = new Zero() });
Console.WriteLine($"immutable approximator: believes {Math.Abs(constant.Curve[^1].StartValue):F1}");

// A grid model that tabulates its returns at the nodes of the shock. With log utility and β = 1/2, the first self spends 1/2.
var shock = Shock.From(new Normal(0, 0.1), 5);
var returns = shock.Outcomes.ToDictionary(outcome => outcome.Value[0], outcome => Math.Exp(outcome.Value[0]));
var saver = new ContinuousModel(
    2,
    1.0,
    Grid.Logarithmic(0.01, 4, 200),
    shock,
    (_, wealth) => (0, wealth[0]),
    (_, wealth, spent, node) => ((wealth[0] - spent) * returns[node[0]], Math.Log(spent)),
    wealth => Math.Log(wealth[0])
);
Console.WriteLine($"nodes in a dictionary: spends {BackwardPolicyIteration.Solve(saver, presentBias).Policy.Act(0, 1.0)[0]:F2}");

// Nulls, defaults, target-typed options and method groups, which a new overload could make ambiguous.
double[] cost = [3, 5, 8, 13];
var report = FiniteMdp.Explore(
    4,
    "pending",
    (week, _) => week < 3 ? new[] { "write", "wait" } : ["write"],
    (week, _, action) => [action == "write" ? new("done", Reward: -cost[week]) : new("pending")],
    null,
    state => state == "done",
    100
);
Func<double, Criterion> meanVariance = Criterion.MeanVariance;
var solution = BackwardPolicyIteration.Solve(report, presentBias, null, default);
var naive = NaiveAgent.Solve(report, presentBias, new() { MaxThreads = 1 });
var committed = PrecommittedAgent.Solve(report, presentBias, default);
Action<string> save = solution.Policy.Save;
string path = Path.GetTempFileName();
save(path);
Console.WriteLine(
    $"overloads: {TabularPolicy.Load(path, report).Act(1, "pending")} {solution.StartValue} {naive.StartValue} {committed.StartValue}"
);
Console.WriteLine($"method group: {BackwardPolicyIteration.Solve(report, meanVariance(1)).StartValue}");
File.Delete(path);

// Records that are taken apart, rebuilt and compared.
var (time, _, prescribed, preferred, loss) = Equilibrium.Check(report, presentBias, naive.Policy).Deviations[0];
Console.WriteLine($"deviation: at {time} from {prescribed} to {preferred} for {loss}");
Console.WriteLine($"records: {new GainEstimate(1, 2) == new GainEstimate(1, 0) with { StandardError = 2 }}");

// Without interest, the last amount is the mean return over γ times its variance.
var investor = new Investor
{
    Periods = 2,
    Gamma = 2,
    Rate = 0,
};
var problem = new PortfolioProblem(Market.Normal(0.08, 0.2, 1), investor);
var (mean, deviation) = ExactPortfolio.Solve(problem, default).TerminalWealth;
Console.WriteLine($"portfolio: ends with {mean:F3} ± {deviation:F3}");

sealed class Zero : IApproximator
{
    public IApproximator Fit(ReadOnlySpan<double> inputs, ReadOnlySpan<double> targets, int samples, double rate) => this;

    public void Predict(ReadOnlySpan<double> input, Span<double> output) => output.Clear();

    public double[] GetParameters() => throw new Exception("It is never saved.");

    public IApproximator WithParameters(ReadOnlySpan<double> parameters) => this;
}

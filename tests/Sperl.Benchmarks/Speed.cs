using System.Text.Json.Nodes;
using Sperl.Portfolio;
using Sperl.Tests;
using static Sperl.Benchmarks.Measure;

namespace Sperl.Benchmarks;

/// <summary>Sperl against what a fluent user would write by hand, as ratios within one run.</summary>
internal static class Speed
{
    public static Dictionary<string, Criterion> Criteria { get; } =
        new()
        {
            ["β-δ"] = Criterion.Discounted(Discount.QuasiHyperbolic(0.7, 0.95)),
            ["mean-variance"] = Criterion.MeanVariance(1),
            ["hyperbolic"] = Criterion.Discounted(Discount.Hyperbolic(0.5)),
        };

    [Suite("speed")]
    public static void Run()
    {
        Header("Work", "Sperl", "Against", "Its time", "Sperl's speed");
        var sparse = FiniteMdp.FromRows(200, 0, RandomRows.Of(20_000, 10, 10));
        Induction("β-δ; 20,000 states × 10 actions × 10 successors, T = 200", sparse, "β-δ", "exponential", "20000 10 10 200");
        Induction(
            "β-δ; the same over T = 15, too short for choices to settle",
            FiniteMdp.FromRows(15, 0, RandomRows.Of(20_000, 10, 10)),
            "β-δ",
            "exponential",
            "20000 10 10 15",
            repeats: 21
        );
        Induction("mean-variance, T = 200", sparse, "mean-variance", "mean_variance", "20000 10 10 200");
        Report(
            "the same, as the first solve of a process",
            "`mean_variance`",
            InTurn(
                () => (double)JsonOf(Environment.ProcessPath!, "solve", "mean-variance", "20000", "10", "10", "200")["seconds"]!,
                () => (double)Python("backward_induction.py", "20000", "10", "10", "200", "mean_variance", "1")["mean_variance"]!,
                rounds: 3
            )
        );
        var rewards = new Random(0);
        Induction(
            "mean-variance, with a reward for each outcome",
            FiniteMdp.FromRows(200, 0, RandomRows.Of(20_000, 10, 10).Select(row => row with { Reward = rewards.NextDouble() })),
            "mean-variance",
            "mean_variance_by_outcome",
            "20000 10 10 200",
            repeats: 1
        );
        Induction("hyperbolic, T = 200", sparse, "hyperbolic", "hyperbolic", "20000 10 10 200", repeats: 1);
        Induction(
            "β-δ; dense, 500 × 20 × 500, T = 200",
            FiniteMdp.FromRows(200, 0, RandomRows.Of(500, 20, 500)),
            "β-δ",
            "exponential",
            "500 20 500 200"
        );

        static double Reward(Self<int> self, Step<int, int> step) =>
            step.Reward / (1 + 0.01 * self.State * (step.Time - self.Time));
        var personal = FiniteMdp.FromRows(20, 0, RandomRows.Of(200, 5, 5));
        double ours = 0;
        double literal = 1;
        Report(
            "lambda R that depends on y; 200 × 5 × 5, T = 20",
            "Algorithm 1, literally",
            InTurn(
                () =>
                    Seconds(
                        () => ours = BackwardPolicyIteration.Solve(personal, Criterion.Custom(personal, Reward)).StartValue,
                        9
                    ),
                () => Seconds(() => literal = LiteralAlgorithm.StartValue(personal, Reward)),
                rounds: 3
            )
        );
        if (Math.Abs(ours - literal) > 1e-9)
            throw new InvalidOperationException($"The literal algorithm gives {literal}, and Sperl gives {ours}.");

        var small = FiniteMdp.FromRows(20, 0, RandomRows.Of(100, 4, 4));
        Console.WriteLine(
            "\n100 states × 4 actions × 20 periods, warm: "
                + $"{1e6 * Seconds(() => BackwardPolicyIteration.Solve(small, Criteria["β-δ"]), 10_001):F0} µs"
        );
    }

    [Suite("training-speed")]
    public static void Training()
    {
        Header("Work", "Sperl", "Against", "Its time", "Sperl's speed");
        var market = new PortfolioProblem(Market.Normal(0.2, 0.3, 100), new());
        foreach (var method in Enum.GetValues<PortfolioMethod>())
        {
            Report(
                $"portfolio training, {method.ToString().ToLowerInvariant()}",
                "`portfolio.py`",
                InTurn(
                    () => Seconds(() => PortfolioLearning.Train(market, new() { Method = method }), 3),
                    () => (double)Python("portfolio.py", "0")["seconds"]!
                )
            );
        }

        // No state absorbs, so both learners take the same number of steps.
        var small = FiniteMdp.FromRows(20, 0, RandomRows.Of(100, 4, 4));
        Report(
            "tabular Q-learning under β-δ, 4 million steps",
            "ordinary Q-learning",
            InTurn(
                () => Seconds(() => QLearning.Train(small, Criteria["β-δ"])),
                () => Seconds(() => OrdinaryQLearning.Train(small, 0.95, 200_000, 1))
            )
        );
    }

    /// <summary>Runs a baseline, and returns what it prints.</summary>
    public static JsonNode Python(string script, params string[] arguments)
    {
        string python = Environment.GetEnvironmentVariable("PYTHON")
            ?? (File.Exists("/usr/bin/python3") ? "/usr/bin/python3" : "python3");
        return JsonOf(python, [Repository.PathOf($"tests/Sperl.Benchmarks/baselines/{script}"), .. arguments]);
    }

    private static void Induction(
        string work,
        FiniteMdp<int, int> model,
        string criterion,
        string solver,
        string shape,
        int repeats = 5
    ) =>
        Report(
            work,
            $"`{solver}`",
            InTurn(
                () => Seconds(() => BackwardPolicyIteration.Solve(model, Criteria[criterion]), repeats),
                () => (double)Python("backward_induction.py", [.. shape.Split(' '), solver, $"{repeats}"])[solver]!,
                rounds: 3
            )
        );

    private static void Report(string work, string baseline, (double Ours, double Theirs) seconds) =>
        Row(work, $"{seconds.Ours:F3} s", baseline, $"{seconds.Theirs:F3} s", $"{seconds.Theirs / seconds.Ours:0.0#}×");
}

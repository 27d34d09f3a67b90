using System.Text.Json;
using MathNet.Numerics.Distributions;
using Sperl.Portfolio;
using Sperl.Tests;
using static Sperl.Benchmarks.Measure;

namespace Sperl.Benchmarks;

/// <summary>The quadratic programme beside SciPy's, and what a user of <c>sperl portfolio</c> waits for.</summary>
internal static class Portfolios
{
    private const double Gamma = 2.5;

    private static readonly string Python = Environment.GetEnvironmentVariable("PYTHON")
        ?? (File.Exists("/usr/bin/python3") ? "/usr/bin/python3" : "python3");

    [Suite("portfolio")]
    public static void Run()
    {
        var folder = Directory.CreateTempSubdirectory("sperl-benchmark-");
        try
        {
            Header("One period", "Sperl", "SciPy", "Ratio", "Largest difference in a weight");
            foreach (int assets in new[] { 10, 100, 500 })
            {
                Programme(folder.FullName, assets, cap: null);
                Programme(folder.FullName, assets, cap: 3.0 / assets);
            }
            Processes(folder.FullName);
            FromCold();
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    [Suite("saver")]
    public static void RunSavers()
    {
        var folder = Directory.CreateTempSubdirectory("sperl-benchmark-");
        try
        {
            Savers(folder.FullName);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static void Programme(string folder, int assets, double? cap)
    {
        // One common factor, and risks of each asset's own.
        var random = new Random(1);
        double[] betas = ContinuousUniform.Samples(random, 0.5, 1.5).Take(assets).ToArray();
        double[] means = [.. betas.Select(beta => 0.05 * beta + Normal.Sample(random, 0.02, 0.02))];
        double[][] covariance =
        [
            .. betas.Select((beta, i) => betas.Select((other, j) => 0.01 * beta * other + (i == j ? 0.09 : 0)).ToArray()),
        ];
        var matrix = MathNet.Numerics.LinearAlgebra.CreateMatrix.DenseOfRowArrays(covariance).ToArray();
        var market = Market.Normal([.. betas.Select((_, i) => $"S{i}")], Vec.Of(means), matrix, 1);
        var investor = new Investor
        {
            Periods = 1,
            Rate = 0,
            Gamma = Gamma,
            LongOnly = true,
        };
        if (cap is not null)
            investor = investor with { RelativeGamma = true, MaxLeverage = 1, MaxWeight = cap };
        var problem = new PortfolioProblem(market, investor);

        string path = Path.Combine(folder, "problem.json");
        File.WriteAllText(
            path,
            JsonSerializer.Serialize(
                new
                {
                    mean = means,
                    covariance,
                    gamma = investor.Gamma,
                    cap,
                }
            )
        );
        var theirs = JsonOf(Python, Baseline("quadratic_programme.py"), path);
        double once = Seconds(() => ExactPortfolio.Solve(problem), 3);
        double ours = Seconds(() => ExactPortfolio.Solve(problem), (int)Math.Clamp(1 / once, 5, 50_000));
        var weights = theirs["weights"]!.AsArray().Select(weight => (double)weight!);
        double difference = weights.Zip(ExactPortfolio.Solve(problem).Holdings[0].Weights, (a, b) => Math.Abs(a - b)).Max();
        double seconds = (double)theirs["seconds"]!;
        string name = cap is null ? "no shorts (`nnls`)" : "budget and caps (SLSQP)";
        Row(
            $"{assets} assets, {name}",
            $"{1e3 * ours:G3} ms",
            $"{1e3 * seconds:G4} ms",
            $"{seconds / ours:F1}×",
            $"{difference:0e0}"
        );
    }

    private static void Processes(string folder)
    {
        string many = WritePrices(Path.Combine(folder, "many.csv"), assets: 500, days: 2500);
        string ten = WritePrices(Path.Combine(folder, "ten.csv"), assets: 10, days: 7500);
        Header("`sperl portfolio --prices`", "Whole process");
        void Time(string name, string prices, string flags)
        {
            double seconds = Seconds(() => RunTool(["--prices", prices, .. flags.Split(' ')]), 3);
            Row($"{name}, `{flags}`", $"{seconds:F2} s");
        }
        Time("10 assets", ten, "--rebalance monthly --years 10 --gamma 2 --max-leverage 1");
        Time("500 assets × 2,500 days", many, "--long-only");
        Time("500 assets × 2,500 days", many, "--shrinkage auto");
        Time("500 assets × 2,500 days", many, "--relative-gamma --max-leverage 1 --max-weight 0.02");
    }

    /// <summary>
    /// The slowest common request: thirty years of months, a search for γ, both rival plans, and the whole report.
    /// </summary>
    private static void Savers(string folder)
    {
        const string Saver = "--rebalance monthly --wealth 50000 --max-leverage 1 --target-deviation 150000";
        const string Saving = "--years 30 --contribution 833";
        const int DaysIn26Years = 6780;
        string one = WritePrices(Path.Combine(folder, "one.csv"), assets: 1, DaysIn26Years);
        string five = WritePrices(Path.Combine(folder, "five.csv"), assets: 5, DaysIn26Years);
        string funds = Repository.PathOf("samples/data/three-funds.csv");
        Header($"`sperl portfolio {Saver} --out`", "Whole process");
        void Time(string name, string flag, string path, string flows)
        {
            string[] flags = [flag, path, .. $"{Saver} {flows}".Split(' '), "--out", Path.Combine(folder, "report")];
            Row($"{name}, `{flows}`", $"{Seconds(() => RunTool(flags), 3):F2} s");
        }
        Time("1 asset, 311 months of prices", "--prices", one, Saving);
        Time("5 assets, 311 months of prices", "--prices", five, Saving);
        Time("3 normal assets", "--market", funds, Saving);
        Time("3 normal assets", "--market", funds, "--cash-flows 500x360,-2000x300");
    }

    private static void FromCold()
    {
        double NumPy() => (double)JsonOf(Python, Baseline("portfolio.py"))["seconds"]!;
        var training = InTurn(() => RunTool([]), NumPy);
        var whole = InTurn(() => Seconds(() => RunTool([])), () => Seconds(() => NumPy()));
        Header("The default `sperl portfolio`, from cold", "Sperl", "`portfolio.py`", "Ratio");
        foreach (var (name, (ours, theirs)) in new[] { ("Training", training), ("Whole process", whole) })
            Row(name, $"{ours:F2} s", $"{theirs:F2} s", $"{theirs / ours:F1}×");
    }

    /// <summary>Runs the tool in a new process, and gives the seconds that it trained for.</summary>
    private static double RunTool(string[] flags) =>
        (double)JsonOf("dotnet", [typeof(Cli.App).Assembly.Location, "portfolio", "--json", .. flags])["trainSeconds"]!;

    private static string Baseline(string script) => Repository.PathOf($"tests/Sperl.Benchmarks/baselines/{script}");

    private static string WritePrices(string path, int assets, int days)
    {
        var random = new Random(1);
        double[] prices = [.. Enumerable.Repeat(100.0, assets)];
        using var file = File.CreateText(path);
        file.WriteLine($"Date,{string.Join(',', prices.Select((_, asset) => $"S{asset}"))}");
        for (int day = 0; day < days; day++)
        {
            double common = Normal.Sample(random, 0.0004, 0.01);
            foreach (ref double price in prices.AsSpan())
                price *= 1 + Normal.Sample(random, common, 0.015);
            var weekday = new DateOnly(1990, 1, 1).AddDays(day / 5 * 7 + day % 5);
            file.WriteLine($"{weekday:O},{string.Join(',', prices.Select(price => $"{price:G7}"))}");
        }
        return path;
    }
}

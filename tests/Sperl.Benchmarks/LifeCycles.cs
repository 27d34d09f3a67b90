using System.Diagnostics;
using Sperl.Households;
using Sperl.Tests;
using static Sperl.Benchmarks.Measure;

namespace Sperl.Benchmarks;

/// <summary>The Markov income model beside the endogenous grid method in NumPy, at larger sizes, and when it is jagged.</summary>
internal static class LifeCycles
{
    // Mean savings in the game on a lattice of 100,000 points, by year.
    private static readonly (int Year, double Savings)[] OnLattice = [(30, 4.655), (44, 12.889), (60, 6.801)];

    [Suite("life-cycles")]
    public static void Run()
    {
        double cold = Seconds(() => Solve(1));
        Header("Self", "Seconds", "NumPy", "Ratio", "Error: median", "99.9th percentile", "Largest");
        foreach (double beta in new[] { 1, 0.85 })
        {
            Seconds(() => Solve(beta), repeats: 8);
            var (ours, theirs) = InTurn(() => Best(() => Solve(beta)), () => (double)Speed.Python("lifecycle.py")["seconds"]!, 9);
            double[] errors = EndogenousGrid.Errors(Solve(beta).Policy, EndogenousGrid.Consumption(beta, 4000), 21, 20_000);
            Row(
                $"Naive, β = {beta}",
                $"{ours:F3}",
                $"{theirs:F3}",
                $"{ours / theirs:F1}",
                $"{errors[10_000]:0e0}",
                $"{errors[^20]:0e0}",
                $"{errors[^1]:0e0}"
            );
        }
        Console.WriteLine($"\nThe first solve of the process: {cold:F2} s.");

        double usual = Seconds(() => Solve(1), repeats: 3);
        Header("Ten times the", "Time, as a multiple");
        Row("Points", $"{Seconds(() => Solve(1, points: 3000)) / usual:F1}");
        Row("Statuses", $"{Seconds(() => Solve(1, states: 210)) / usual:F1}");
        Row("Periods", $"{Seconds(() => SolveAgeless(810)) / Seconds(() => SolveAgeless(81), repeats: 3):F1}");
    }

    [Suite("jagged")]
    public static void Jagged()
    {
        var model = MarkovIncome.Model();
        GridSolution<int, NoOption>? solution = null;
        double seconds = Seconds(() => solution = BackwardPolicyIteration.Solve(model, Bias(0.85)));
        var savings = solution!.Policy.Profile(model, (_, cash, spend) => cash[0] - spend.Amount);
        Header("Year", "Mean savings", "On the lattice", "Difference");
        foreach (var (year, right) in OnLattice)
            Row($"{year}", $"{savings[year].Mean:F3}", $"{right}", $"{100 * (savings[year].Mean / right - 1):F1} %");
        Console.WriteLine($"\n{seconds:F1} s and {Process.GetCurrentProcess().PeakWorkingSet64 >> 20} MB. {solution}");

        seconds = Seconds(() => solution = DecisionMaker.Solve(model, Bias(0.85), Beliefs.PartlyNaive(0.925)));
        Console.WriteLine($"\nPartly naive, with β̂ = 0.925: {seconds:F1} s. {solution}");
    }

    private static Criterion Bias(double beta) => Criterion.Discounted(Discount.QuasiHyperbolic(beta, MarkovIncome.Delta));

    /// <summary>The best of five runs, as the baseline takes.</summary>
    private static double Best(Action solve) => Enumerable.Range(0, 5).Min(_ => Seconds(solve));

    private static GridSolution<int, NoOption> Solve(double beta, int points = 300, int states = 21) =>
        DecisionMaker.Solve(MarkovIncome.Model(points, states), Bias(beta), Beliefs.Naive);

    private static void SolveAgeless(int horizon)
    {
        var chain = IncomeChain.Rouwenhorst(21, 0.9, 0.03);
        var model = new GridModel<int, NoOption>(
            horizon,
            chain.States,
            start: new(10, 1.0),
            Grid.Logarithmic(0.25, 30, 300),
            bounds: (_, cash, _) => (0, cash[0]),
            choice: (_, cash, spend) => (cash[0] - spend.Amount, -1 / spend.Amount),
            risk: (_, state, _) => chain.Branches(state),
            chance: (_, saved, state, _) => 1.03 * saved[0] + chain.Levels[state]
        );
        BackwardPolicyIteration.Solve(model, Bias(1));
    }
}

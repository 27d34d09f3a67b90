using Sperl.Tests;

namespace Sperl.Benchmarks;

/// <summary>What criteria of the whole lottery cost. The first row of each suite includes compiling the solver.</summary>
internal static class Lotteries
{
    [Suite("lotteries")]
    public static void Run()
    {
        var prospect = Criterion.Prospect(0.88, 0.65, 2.25);
        var gambler = Criterion.Prospect(0.95, 0.5, 1.5);
        Measure.Header("Model", "Criterion", "Self", "Value", "Seconds, building the model included");
        Time("Casino won 66 % of the time, T = 200", () => Gambles.Casino(200, 0.66), prospect, Beliefs.Sophisticated);
        Time("Fair casino, T = 7", () => Gambles.Casino(7), gambler, Beliefs.Precommitted);
        Time("Fair casino, T = 50", () => Gambles.Casino(50), gambler, Beliefs.Precommitted);
        foreach (
            var criterion in new[] { Criterion.MeanVariance(0.5), Criterion.MeanDeviation(0.9), Criterion.MeanCvar(0.4, 0.2) }
        )
        {
            Time("Betting, T = 100", () => Gambles.Betting(100), criterion, Beliefs.Sophisticated);
            Time("Betting, T = 100", () => Gambles.Betting(100), criterion, Beliefs.Precommitted);
            Time("Betting, T = 25", () => Gambles.Betting(25), criterion, Beliefs.Naive);
        }

        // No two paths have the same total, so the lotteries would reach 3^40 outcomes.
        var model = FiniteMdp.FromRows(40, 0, RandomRows(states: 20, actions: 3, outcomes: 3));
        var cvar = Criterion.MeanCvar(0.5, 0.05);
        Measure.Header("Most outcomes", "Seconds", "Error stated", "Error against 65,536 outcomes");
        foreach (int most in new[] { 256, 4096 })
        {
            Solution<int, int> solution = null!;
            double seconds = Measure.Seconds(() =>
                solution = BackwardPolicyIteration.Solve(model, cvar, new() { MaxOutcomes = most })
            );
            double fine = PolicyEvaluation.Evaluate(model, cvar, solution.Policy, new() { MaxOutcomes = 1 << 16 }).StartValue;
            Measure.Row(
                $"{most:N0}",
                $"{seconds:F2}",
                $"{solution.MergingError:G2}",
                $"{Math.Abs(solution.StartValue - fine):G2} of {fine:F1}"
            );
        }
    }

    [Suite("grid-lotteries")]
    public static void OnGrids()
    {
        (Criterion Criterion, double K)[] cases =
        [
            (Criterion.MeanDeviation(1.2), 1.2),
            (Criterion.MeanCvar(0.6, 0.05), NormalBets.DeviationsOf(0.6, 0.05)),
            (Criterion.MeanCvar(0.4, 0.2), NormalBets.DeviationsOf(0.4, 0.2)),
        ];
        Measure.Header("Criterion", "Wealth", "Largest error in a bet", "Its estimate", "Seconds on 200 points");
        foreach (var (criterion, k) in cases)
        {
            foreach (double wealth in new[] { 1, 1000 })
            {
                var bets = new NormalBets(Horizon: 5, wealth, Points: 200);
                GridSolution solution = null!;
                double seconds = Measure.Seconds(() => solution = BackwardPolicyIteration.Solve(bets.Model, criterion));
                Measure.Row(
                    $"{criterion}",
                    $"{wealth}",
                    $"{bets.ErrorOf(solution.Policy, k):G2}",
                    $"{solution.ErrorEstimate:G2}",
                    $"{seconds:F2}"
                );
            }
        }
    }

    private static void Time<TState, TAction>(
        string name,
        Func<FiniteMdp<TState, TAction>> build,
        Criterion criterion,
        Beliefs beliefs
    )
        where TState : notnull
        where TAction : notnull
    {
        string value = "";
        double seconds = Measure.Seconds(() =>
        {
            try
            {
                value = $"{DecisionMaker.Solve(build(), criterion, beliefs).StartValue:G10}";
            }
            catch (SperlException)
            {
                value = "refused";
            }
        });
        Measure.Row(name, $"{criterion}", $"{beliefs}", value, $"{seconds:F2}");
    }

    private static IEnumerable<Transition<int, int>> RandomRows(int states, int actions, int outcomes)
    {
        var random = new Random(1);
        var rows =
            from state in Enumerable.Range(0, states)
            from action in Enumerable.Range(0, actions)
            from _ in Enumerable.Range(0, outcomes)
            select new Transition<int, int>(state, action, random.Next(states), 1.0 / outcomes, random.NextDouble());
        return rows;
    }
}

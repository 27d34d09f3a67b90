using Sperl.Portfolio;

namespace Sperl.Tests;

/// <summary>Lists every path of a small yearly market, as a check that uses none of the solvers.</summary>
internal sealed class PathTree(RegimeMove[] moves)
{
    private readonly List<string> regimes = [.. moves.Select(move => move.From).Distinct()];

    public Market Market =>
        regimes.Count == 1
            ? Market.Resampled(Histories.Of(moves.Select(move => move.Returns.ToArray())), 1)
            : Market.Switching([.. moves[0].Returns.Select((_, asset) => $"{(char)('A' + asset)}")], moves, regimes[0], 1);

    /// <summary>Equally likely rows of returns.</summary>
    public static PathTree Of(params Vec[] rows) => new([.. rows.Select(row => new RegimeMove("", "", 1.0 / rows.Length, row))]);

    public (double Mean, double Deviation, double Ruin) Play(Investor investor, Func<int, Vec, Vec> policy)
    {
        List<(double Chance, double Wealth, string Regime, bool IsRuined)> paths = [(1, investor.Wealth, regimes[0], false)];
        for (int time = 0; time < investor.Periods; time++)
        {
            paths =
            [
                .. from path in paths
                let amounts = policy(time, [path.Wealth, regimes.IndexOf(path.Regime)])
                from move in moves
                where move.From == path.Regime
                let wealth = (1 + investor.Rate) * path.Wealth
                    + amounts.Zip(move.Returns, (amount, gain) => amount * (gain - investor.Rate)).Sum()
                    + (investor.CashFlows?[time] ?? investor.Contribution)
                select (path.Chance * move.Chance, wealth, move.To, path.IsRuined || wealth <= 0),
            ];
        }
        double mean = paths.Sum(path => path.Chance * path.Wealth);
        double variance = paths.Sum(path => path.Chance * Math.Pow(path.Wealth - mean, 2));
        return (mean, Math.Sqrt(variance), paths.Where(path => path.IsRuined).Sum(path => path.Chance));
    }

    public (double Mean, double Deviation, double Ruin) Play(Investor investor, Vec weights) =>
        Play(investor, (_, state) => [.. weights.Select(weight => weight * Math.Max(0, state[0]))]);
}

namespace Sperl.Households;

/// <summary>The textbook life cycle: 45 years of persistent income risk, then a pension, and a chance of death that rises.</summary>
internal static class MarkovIncome
{
    public const double Delta = 0.96;
    private const int Retirement = 45;
    private const double Pension = 0.3;

    /// <summary>The status is the income state, the position is cash in hand, and the amount is consumption.</summary>
    public static GridModel<int, NoOption> Model(int points = 300, int states = 21)
    {
        var chain = IncomeChain.Rouwenhorst(states, persistence: 0.9, deviation: 0.03);

        // The mean wage rises from 0.5 to 2 in year 30, and falls to 1 in the last year of work.
        static double Wage(int year) => year <= 30 ? 0.5 + 1.5 * year / 30 : 2 - (year - 31) / 13.0;
        double Income(int year, int state) => year < Retirement ? Wage(year) * chain.Levels[state] : Pension;
        return new(
            horizon: 81,
            statuses: chain.States,
            start: new(states / 2, Income(0, states / 2)),
            Grid.Logarithmic(0.25, 30, points),
            bounds: (_, cash, _) => (0, cash[0]),
            choice: (_, cash, spend) => (cash[0] - spend.Amount, -1 / spend.Amount),
            risk: (_, state, _) => chain.Branches(state),
            chance: (year, saved, state, _) => 1.05 * saved[0] + Income(year + 1, state),
            survival: (year, _) => 1 - 0.0005 * Math.Exp(0.075 * year)
        );
    }
}

namespace Sperl.Tests;

/// <summary>The models with published or independently computed values under criteria of the whole lottery.</summary>
internal static class Gambles
{
    /// <summary>Barberis (2012). The gambler may bet 10 in each period or leave for good, and is paid the winnings.</summary>
    public static FiniteMdp<(int Won, bool Left), string> Casino(int horizon, double win = 0.5) =>
        FiniteMdp.Explore<(int Won, bool Left), string>(
            horizon,
            (0, false),
            _ => ["leave", "bet"],
            (x, action) =>
                action == "leave" ? [new((x.Won, true))] : [new((x.Won + 10, false), win), new((x.Won - 10, false), 1 - win)],
            x => x.Won,
            x => x.Left
        );

    /// <summary>A stake of up to 2 wins three times itself with chance 1/4, wins itself with 3/8, and is lost with 3/8.</summary>
    public static FiniteMdp<int, int> Betting(int horizon, double level = 0, double unit = 1) =>
        FiniteMdp.Explore<int, int>(
            horizon,
            4,
            held => Enumerable.Range(0, Math.Min(held, 2) + 1),
            (held, stake) => [new(held + 3 * stake, 0.25), new(held + stake, 0.375), new(held - stake, 0.375)],
            held => level + unit * held
        );

    /// <summary>One choice among lotteries of the reward.</summary>
    public static FiniteMdp<int, int> OneChoice(params (double Reward, double Chance)[][] actions) =>
        FiniteMdp.FromRows(
            1,
            0,
            actions.SelectMany(
                (outcomes, action) => outcomes.Select(one => new Transition<int, int>(0, action, 0, one.Chance, one.Reward))
            )
        );
}

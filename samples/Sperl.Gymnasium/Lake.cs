using System.Text.Json.Nodes;

namespace Sperl.Gymnasium;

/// <summary>Learns one FrozenLake under several criteria, to show how the policies differ.</summary>
internal static class Lake
{
    public const int Side = 8;

    // Gymnasium's 8 × 8 map: the start, frozen cells, holes and the goal.
    public static readonly string[] Map =
    [
        "SFFFFFFF",
        "FFFFFFFF",
        "FFFHFFFF",
        "FFFFFHFF",
        "FFFHFFFF",
        "FHHFFFHF",
        "FHFFHFHF",
        "FFFHFFFG",
    ];

    private const int Episodes = 2000;

    private static readonly (string Title, Criterion Criterion)[] Criteria =
    [
        ("Plain sum", Criterion.Discounted(Discount.Exponential(1))),
        ("Present bias, β = 0.2", Criterion.Discounted(Discount.QuasiHyperbolic(beta: 0.2, delta: 1))),
        ("Mean-variance, γ = 0.2", Criterion.MeanVariance(gamma: 0.2)),
    ];

    /// <summary>One move in five slips sideways. The goal pays 30, a hole costs 20, and any other step 1.</summary>
    private static JsonObject Rules =>
        new()
        {
            ["desc"] = new JsonArray([.. Map.Select(row => JsonValue.Create(row))]),
            ["success_rate"] = 0.8,
            ["reward_schedule"] = new JsonArray(30, -20, -1),
        };

    public static List<Crossings> Compare(string python, long? steps, int seed, CancellationToken cancellation)
    {
        using var lake = GymEnvironment.Make("FrozenLake-v1", new() { Python = python, Arguments = Rules });
        return
        [
            .. Criteria.Select(each => Cross(lake, each.Title, Lesson.Learn(lake, each.Criterion, steps, seed, cancellation))),
        ];
    }

    private static Crossings Cross(GymEnvironment lake, string title, Lesson lesson)
    {
        double[][] moves = [.. Enumerable.Range(0, Side * Side).Select(_ => new double[4])];
        double total = 0;
        int arrivals = 0;
        for (int episode = 0; episode < Episodes; episode++)
        {
            Vec cell = lake.Reset(episode);
            bool isOver = false;
            for (int time = 0; time < lake.Horizon && !isOver; time++)
            {
                Vec move = lesson.Policy.Act(time, cell);
                moves[(int)cell[0]][(int)move[0]] += 1.0 / Episodes;
                (cell, double reward, isOver, _) = lake.Step(move);
                total += reward;
            }
            arrivals += cell[0] == Side * Side - 1 ? 1 : 0;
        }
        return new(title, moves, total / Episodes, (double)arrivals / Episodes, lesson.Warnings);
    }
}

/// <summary>What a policy does on the lake.</summary>
/// <param name="Title">Names its criterion.</param>
/// <param name="Moves">By cell and action, how often an episode takes it on average.</param>
/// <param name="Return">The mean.</param>
/// <param name="Arrivals">The share of the episodes that reach the goal.</param>
/// <param name="Warnings">Of its training.</param>
internal sealed record Crossings(string Title, double[][] Moves, double Return, double Arrivals, IReadOnlyList<string> Warnings)
{
    public string Summary =>
        FormattableString.Invariant(
            $"return {Return:F1}, {Moves.Sum(cell => cell.Sum()):F0} steps, {100 * Arrivals:F0} % arrive"
        );
}

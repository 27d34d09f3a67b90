using System.CommandLine;

namespace Sperl.Gymnasium;

/// <summary>The flags that choose a criterion. Without any, it is the plain sum of rewards.</summary>
internal static class CriterionFlags
{
    private const double DefaultLevel = 0.1;

    private static readonly Option<double?> Beta = new("--beta")
    {
        Description = "Present bias: the extra discount on all later rewards",
    };
    private static readonly Option<double?> Delta = new("--delta") { Description = "The discount factor of one step" };
    private static readonly Option<double?> Hyperbolic = new("--hyperbolic")
    {
        Description = "k: a reward after d steps counts 1 / (1 + k d)",
    };
    private static readonly Option<double?> MeanVariance = new("--mean-variance")
    {
        Description = "γ: mean − γ/2 · variance of the return still to come",
    };
    private static readonly Option<double?> MeanDeviation = new("--mean-deviation")
    {
        Description = "k: mean − k · standard deviation",
    };
    private static readonly Option<double?> MeanCvar = new("--mean-cvar") { Description = "w: (1 − w) · mean + w · CVaR" };
    private static readonly Option<double?> Level = new("--level")
    {
        Description = $"The chance of the tail for --mean-cvar; {DefaultLevel} by default",
    };

    public static IEnumerable<Option> All => [Beta, Delta, Hyperbolic, MeanVariance, MeanDeviation, MeanCvar, Level];

    public static Criterion Read(ParseResult given)
    {
        if (given.GetValue(Level) is not null && given.GetValue(MeanCvar) is null)
            throw new ArgumentException("--level belongs to --mean-cvar.");
        List<Criterion> chosen = [];
        if ((given.GetValue(Beta) ?? given.GetValue(Delta)) is not null)
            chosen.Add(Criterion.Discounted(Discount.QuasiHyperbolic(given.GetValue(Beta) ?? 1, given.GetValue(Delta) ?? 1)));
        if (given.GetValue(Hyperbolic) is { } impatience)
            chosen.Add(Criterion.Discounted(Discount.Hyperbolic(impatience)));
        if (given.GetValue(MeanVariance) is { } gamma)
            chosen.Add(Criterion.MeanVariance(gamma));
        if (given.GetValue(MeanDeviation) is { } k)
            chosen.Add(Criterion.MeanDeviation(k));
        if (given.GetValue(MeanCvar) is { } weight)
            chosen.Add(Criterion.MeanCvar(weight, given.GetValue(Level) ?? DefaultLevel));
        return chosen switch
        {
            [] => Criterion.Discounted(Discount.Exponential(1)),
            [var only] => only,
            _ => throw new ArgumentException($"Choose one criterion, and not {string.Join(" and ", chosen)}."),
        };
    }
}

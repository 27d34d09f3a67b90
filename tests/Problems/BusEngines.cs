namespace Sperl.Tests;

/// <summary>Rust's replacement of bus engines. Mileage rises by 0, 1 or 2 bins a month, from 0 after a replacement.</summary>
internal static class BusEngines
{
    private static readonly double[] Rises = [1682.0 / 4292, 2555.0 / 4292, 55.0 / 4292];

    public static FiniteMdp<int, string> Model(double cost, double slope, int states = 90, int horizon = FiniteMdp.Infinite) =>
        FiniteMdp.FromRows(horizon, 0, Rows(cost, slope, states));

    public static LikelihoodFit<int, string> Estimate(
        IEnumerable<ObservedChoice<int, string>> choices,
        double beta,
        double believed,
        double delta
    ) =>
        MaximumLikelihood.Estimate(choices, [new("cost", 5), new("slope", 5)], p =>
            new(
                Model(p["cost"], p["slope"]),
                Criterion.Discounted(Discount.QuasiHyperbolic(beta, delta)).WithTasteShocks(1),
                Beliefs.PartlyNaive(believed)
            )
        );

    private static IEnumerable<Transition<int, string>> Rows(double cost, double slope, int states)
    {
        for (int state = 0; state < states; state++)
        {
            for (int rise = 0; rise < Rises.Length; rise++)
                yield return new(state, "keep", Math.Min(state + rise, states - 1), Rises[rise], -0.001 * slope * state);
            for (int rise = 0; rise < Rises.Length; rise++)
                yield return new(state, "replace", rise, Rises[rise], -cost);
        }
    }
}

using System.Text.Json;

namespace Sperl.Files;

/// <summary>The criterion of a model file.</summary>
internal sealed class CriterionReader
{
    private static readonly Dictionary<string, string[]> KeysByType = new()
    {
        ["exponential"] = ["delta"],
        ["quasi-hyperbolic"] = ["beta", "delta"],
        ["hyperbolic"] = ["k"],
        ["generalised-hyperbolic"] = ["alpha", "beta"],
        ["discount-table"] = ["weights"],
        ["mean-variance"] = ["gamma"],
        ["mean-deviation"] = ["k"],
        ["mean-cvar"] = ["weight", "level"],
        ["prospect"] = ["curvature", "weighting", "lossAversion", "lossCurvature", "lossWeighting", "reference"],
    };

    private static readonly string[] OptionalKeys = ["lossCurvature", "lossWeighting", "reference"];

    private readonly double[] weights = [];

    public CriterionReader(JsonFile file, JsonElement source, int horizon)
    {
        string[] anyKey = ["type", .. KeysByType.Values.SelectMany(keys => keys).Distinct()];
        var typed = file.Required(source, file.Members(source, "criterion", anyKey), "type");
        Type = file.Name(typed, "type");
        if (!KeysByType.TryGetValue(Type, out string[]? keys))
            throw file.Refuse(typed, $"unknown criterion type {Wording.Quote(Type)}. {Wording.Suggest(Type, KeysByType.Keys)}");

        bool isInfinite = horizon == FiniteMdp.Infinite;
        if (isInfinite && !IsGeometric)
            throw file.Refuse(typed, $"an infinite horizon needs exponential or quasi-hyperbolic discounting, not {Type}.");

        var members = file.Members(source, $"the {Type} criterion", ["type", .. keys]);
        Description = Type;
        foreach (string key in keys.Where(key => members.ContainsKey(key) || !OptionalKeys.Contains(key)))
        {
            var value = file.Required(source, members, key);
            if (key == "weights")
            {
                weights = ReadWeights(file, value, horizon);
            }
            else if (key == "gamma" && value.ValueKind == JsonValueKind.Object)
            {
                GammaByState = value;
            }
            else
            {
                Numbers[key] =
                    key == "reference" ? file.Number(value, key) : file.Number(value, key, low: key == "alpha" ? 1e-9 : 0);
                Description += $", {key} {value}";
            }
        }

        if (isInfinite && Numbers["delta"] >= 1)
            throw file.Refuse(members["delta"], $"an infinite horizon needs a delta below 1, but it is {members["delta"]}.");
        try
        {
            Build(Numbers, gammaOf: _ => 0);
        }
        catch (ArgumentException failure)
        {
            string problem = failure.Message.Replace($" (Parameter '{failure.ParamName}')", "", StringComparison.Ordinal);
            throw file.Refuse(members.GetValueOrDefault(failure.ParamName ?? "", source), problem);
        }
    }

    public string Type { get; }

    /// <summary>Whether it is β-δ discounting, with β = 1 if it is exponential.</summary>
    public bool IsGeometric => Type is "exponential" or "quasi-hyperbolic";

    /// <summary>Whether it scores the lottery of the total, and discounts nothing.</summary>
    public bool IsOfRisk => PlansByTarget || Type == "prospect";

    /// <summary>Whether a committed self aims at a target for its total, so that its plan depends on the reward so far.</summary>
    public bool PlansByTarget => Type is "mean-variance" or "mean-deviation" or "mean-cvar";

    public Dictionary<string, double> Numbers { get; } = [];

    public JsonElement? GammaByState { get; }

    public string Description { get; }

    /// <param name="numbers">The file's, or others in their place.</param>
    /// <param name="gammaOf">A state's risk aversion, if the file gives it by state.</param>
    public Criterion Build(IReadOnlyDictionary<string, double> numbers, Func<string, double> gammaOf) =>
        Type switch
        {
            "exponential" when numbers.GetValueOrDefault("beta", 1) == 1 => Criterion.Discounted(
                Discount.Exponential(numbers["delta"])
            ),
            "exponential" or "quasi-hyperbolic" => Criterion.Discounted(
                Discount.QuasiHyperbolic(numbers["beta"], numbers["delta"])
            ),
            "hyperbolic" => Criterion.Discounted(Discount.Hyperbolic(numbers["k"])),
            "generalised-hyperbolic" => Criterion.Discounted(Discount.GeneralisedHyperbolic(numbers["alpha"], numbers["beta"])),
            "discount-table" => Criterion.Discounted(Discount.Table(weights)),
            "mean-deviation" => Criterion.MeanDeviation(numbers["k"]),
            "mean-cvar" => Criterion.MeanCvar(numbers["weight"], numbers["level"]),
            "prospect" => Criterion.Prospect(
                numbers["curvature"],
                numbers["weighting"],
                numbers["lossAversion"],
                numbers.GetValueOrDefault("lossCurvature", numbers["curvature"]),
                numbers.GetValueOrDefault("lossWeighting", numbers["weighting"]),
                numbers.GetValueOrDefault("reference")
            ),
            _ when GammaByState is null => Criterion.MeanVariance(numbers["gamma"]),
            _ => Criterion.MeanVariance(AnyModelOfNames(), self => gammaOf(self.State)),
        };

    // A criterion by state takes a model only for its types, and the file may have none.
    private static IDiscreteSimulator<string, string> AnyModelOfNames() =>
        Simulator.Discrete<string, string>(1, "", (_, _) => [], (_, state, _, _) => (state, 0));

    private static double[] ReadWeights(JsonFile file, JsonElement list, int horizon)
    {
        double[] weights = [.. file.Items(list, "weights").Select(weight => file.Number(weight, "a weight", 0))];
        if (weights.Length <= horizon)
            throw file.Refuse(list, $"there are {weights.Length} weights, but the delays 0 to {horizon} need {horizon + 1L}.");
        return weights;
    }
}

using System.Text.Json;

namespace Sperl.Cli;

/// <summary>The criterion of a model file.</summary>
internal sealed class CriterionReader
{
    private static readonly Dictionary<string, string[]> Parameters = new()
    {
        ["exponential"] = ["delta"],
        ["quasi-hyperbolic"] = ["beta", "delta"],
        ["hyperbolic"] = ["k"],
        ["generalised-hyperbolic"] = ["alpha", "beta"],
        ["discount-table"] = ["weights"],
        ["mean-variance"] = ["gamma"],
    };

    public CriterionReader(JsonFile file, JsonElement source, int horizon)
    {
        var typed = file.Required(
            source,
            file.Members(source, "criterion", ["type", .. Parameters.Values.SelectMany(keys => keys).Distinct()]),
            "type"
        );
        string type = file.Name(typed, "type");
        if (!Parameters.TryGetValue(type, out string[]? keys))
        {
            throw file.Refuse(
                typed,
                $"unknown criterion type {InputException.Quote(type)}. {InputException.Suggest(type, Parameters.Keys)}"
            );
        }

        var members = file.Members(source, $"the {type} criterion", ["type", .. keys]);
        JsonElement Member(string key) => file.Required(source, members, key);
        double Share(string key) => file.Number(Member(key), key, 0, 1);
        double Size(string key, double least = 0) => file.Number(Member(key), key, least);

        GammaByState = type == "mean-variance" && Member("gamma").ValueKind == JsonValueKind.Object ? Member("gamma") : null;
        Criterion = type switch
        {
            "exponential" => Criterion.Discounted(Discount.Exponential(Share("delta"))),
            "quasi-hyperbolic" => Criterion.Discounted(Discount.QuasiHyperbolic(Share("beta"), Share("delta"))),
            "hyperbolic" => Criterion.Discounted(Discount.Hyperbolic(Size("k"))),
            "generalised-hyperbolic" => Criterion.Discounted(Discount.GeneralisedHyperbolic(Size("alpha", 1e-9), Size("beta"))),
            "discount-table" => Criterion.Discounted(Discount.Table(Weights(file, Member("weights"), horizon))),
            _ => Criterion.MeanVariance(GammaByState is null ? Size("gamma") : 1),
        };
        Description = string.Join(
            ", ",
            keys.Where(key => Member(key).ValueKind is not (JsonValueKind.Object or JsonValueKind.Array))
                .Select(key => $"{key} {Member(key)}")
                .Prepend(type)
        );
    }

    /// <summary>The criterion or, if γ is given by state, one of the same kind until the model is known.</summary>
    public Criterion Criterion { get; }

    public JsonElement? GammaByState { get; }

    public string Description { get; }

    private static double[] Weights(JsonFile file, JsonElement list, int horizon)
    {
        double[] weights = [.. file.Items(list, "weights").Select(weight => file.Number(weight, "a weight", 0))];
        return weights.Length > horizon
            ? weights
            : throw file.Refuse(list, $"there are {weights.Length} weights, but the delays 0 to {horizon} need {horizon + 1}.");
    }
}

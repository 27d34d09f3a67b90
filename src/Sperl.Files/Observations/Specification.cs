namespace Sperl.Files;

/// <summary>A model file as a function of its numbers, for maximum likelihood.</summary>
internal sealed class Specification
{
    private const string BelievedBeta = "believed-beta";
    private const string TasteShocks = "tasteShocks";

    // By judgement. An infinite horizon needs δ below 1, and scales and rates must stay positive.
    private const double HighestInfiniteDelta = 0.9999;
    private const double LowestPositive = 1e-9;

    private readonly ModelFile source;
    private readonly ModelOutline outline;
    private readonly Dictionary<string, double> start;
    private readonly bool isSophisticated;

    /// <summary>The latest model with its parameters, which serves again while only the criterion changes.</summary>
    private (double[] Parameters, FiniteMdp<string, string> Model) latest;

    public Specification(ModelFile source, IReadOnlyList<string> free, IReadOnlyDictionary<string, double> values)
    {
        this.source = source;
        outline = source.Outline;
        latest = ([.. outline.Parameters.Values], source.Model);
        if (source.TasteShocks == 0)
        {
            throw new SperlException(
                "Estimation needs taste shocks, which give every action a chance. Add \"tasteShocks\": 1 to the model file."
            );
        }

        start = new([.. outline.Parameters, .. outline.Criterion.Numbers, new(TasteShocks, source.TasteShocks)]);
        if (outline.Criterion.IsGeometric)
        {
            start.TryAdd("beta", 1);
            start[BelievedBeta] = values.GetValueOrDefault("beta", start["beta"]);
        }

        if (free.Concat(values.Keys).FirstOrDefault(name => !start.ContainsKey(name)) is { } unknown)
            throw new SperlException($"The model has no number {Wording.Quote(unknown)}. {Wording.Suggest(unknown, start.Keys)}");
        foreach (var (name, value) in values)
            start[name] = value;
        isSophisticated = !free.Contains(BelievedBeta) && !values.ContainsKey(BelievedBeta);
        Free = [.. free.Distinct().Select(Bounded)];
    }

    public IReadOnlyList<FreeParameter> Free { get; }

    public ChoiceModel<string, string> At(IReadOnlyDictionary<string, double> free, CancellationToken cancellation)
    {
        var values = new Dictionary<string, double>(start);
        foreach (var (name, value) in free)
            values[name] = value;
        double[] parameters = [.. outline.Parameters.Keys.Select(name => values[name])];
        if (!parameters.SequenceEqual(latest.Parameters))
            latest = (parameters, source.Loader!.At(values, cancellation));
        return new(
            latest.Model,
            outline.Criterion.Build(values, outline.GammaOf).WithTasteShocks(values[TasteShocks]),
            isSophisticated ? Beliefs.Sophisticated : Beliefs.PartlyNaive(values[BelievedBeta])
        );
    }

    /// <summary>Estimates of β and δ above 1 are published, so the bounds allow them wherever the model does.</summary>
    private FreeParameter Bounded(string name)
    {
        double value = start[name];
        return name switch
        {
            _ when outline.Parameters.ContainsKey(name) => new(name, value),
            "delta" when outline.IsInfinite => new(name, value, 0, Math.Max(value, HighestInfiniteDelta)),
            "beta" or "delta" or BelievedBeta when outline.Criterion.IsGeometric => new(name, value, 0, Math.Max(2, 2 * value)),
            TasteShocks or "alpha" => new(name, value, Low: Math.Min(value, LowestPositive)),
            _ => new(name, value, Low: 0),
        };
    }
}

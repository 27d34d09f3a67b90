using System.Text.Json.Nodes;
using Sperl.Files;

namespace Sperl.Tests;

/// <summary>A model file whose answers were computed apart from this library, in rational arithmetic.</summary>
internal sealed class Case
{
    public Case(string name)
    {
        Path = Repository.PathOf($"tests/Sperl.Tests/Cases/{name}.json");
        var file = ModelFile.Read(Path);
        Model = file.Model;
        Criterion = file.Criterion;
        Expected = JsonNode.Parse(File.ReadAllText(System.IO.Path.ChangeExtension(Path, ".expected.json")))!.AsObject();
    }

    public static string[] Deterministic { get; } = ["procrastination", "indulgence", "temptation-grid", "tie"];

    public static string[] Stochastic { get; } =
    ["betting", "betting-large-payoffs", "betting-wealth-dependent", "inventory", "random-rewards"];

    public string Path { get; }

    public FiniteMdp<string, string> Model { get; }

    public Criterion Criterion { get; }

    /// <summary>By agent: policy, value, largestDeviationGain and expectedDeviationGain.</summary>
    public JsonObject Expected { get; }

    /// <summary>The range of the equilibrium's values, over all selves.</summary>
    public double Spread
    {
        get
        {
            var values = Expected["sophisticated"]!["value"]!
                .AsArray()
                .SelectMany(period => period!.AsObject())
                .Select(pair => (double)pair.Value!)
                .ToList();
            return values.Max() - values.Min();
        }
    }

    public double ExpectedGainOf(IPolicy<string, string> policy) =>
        Equilibrium.Check(Model, Criterion, policy).ExpectedDeviationGain;
}

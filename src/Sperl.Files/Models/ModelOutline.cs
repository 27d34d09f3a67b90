using System.Text.Json;

namespace Sperl.Files;

/// <summary>All that a model file says apart from its transitions, and the names that it has met.</summary>
internal sealed class ModelOutline
{
    private const int LongestHorizon = 1_000_000;

    // The same allowances as a finite model makes: for rounding, and for probabilities typed to five decimals.
    private const double RoundingError = 1e-12;
    private const double SumTolerance = 1e-5;

    private static readonly string[] Keys =
    [
        "format",
        "horizon",
        "start",
        "criterion",
        "transitions",
        "absorbing",
        "terminal",
        "tasteShocks",
        "parameters",
    ];

    private readonly JsonFile file;
    private readonly Dictionary<string, JsonElement> members;

    /// <summary>Each state that is named outside the transitions, with where and under which key.</summary>
    private readonly List<(string Name, JsonElement Where, string Key)> mentions = [];

    public ModelOutline(JsonFile file)
    {
        this.file = file;
        members = file.Members(file.Root, "the model", Keys);
        Horizon = ReadHorizon(Member("horizon"));
        Criterion = new(file, Member("criterion"), Horizon);

        // The start comes first, so that its spelling is the model's.
        if (members.ContainsKey("transitions") || members.ContainsKey("start"))
            ReadStarts(Member("start"));
        if (members.TryGetValue("absorbing", out var listed))
        {
            foreach (var item in file.Items(listed, "absorbing"))
                Absorbing.Add(Names.KeyOf(Mention(file.Name(item, "an absorbing state"), item, "absorbing")));
        }

        if (members.TryGetValue("terminal", out var payoffs))
            Terminal = ByState(payoffs, "terminal", file.Payoff);
        if (Criterion.GammaByState is { } table)
            Gamma = ByState(table, "gamma", (value, what) => file.Number(value, what, 0));
        if (members.TryGetValue("tasteShocks", out var scale))
            TasteShocks = file.Number(scale, "tasteShocks", 0);
        if (members.TryGetValue("parameters", out var parameters))
            ReadParameters(parameters);

        if (TasteShocks > 0 && Criterion.IsOfRisk)
            throw file.Refuse(scale, $"taste shocks need a criterion that discounts, not {Criterion.Type}.");
        if (IsInfinite && Terminal.Values.Any(payoff => payoff != 0))
            throw file.Refuse(payoffs, "an infinite horizon has no terminal payoffs. Pay them as rewards on the way.");
    }

    public int Horizon { get; }

    public CriterionReader Criterion { get; }

    public bool IsInfinite => Horizon == FiniteMdp.Infinite;

    public List<(string State, double Probability)> Starts { get; } = [];

    /// <summary>The scale, or 0 for none.</summary>
    public double TasteShocks { get; }

    public OrderedDictionary<string, double> Parameters { get; } = [];

    public Names States { get; } = new();

    public Names Actions { get; } = new();

    public IEnumerable<string> MentionedStates => mentions.Select(mention => mention.Name);

    public JsonElement? Transitions => members.TryGetValue("transitions", out var value) ? value : null;

    // The keys of these three are normalised by Names.KeyOf.
    private HashSet<string> Absorbing { get; } = [];

    private Dictionary<string, double> Terminal { get; } = [];

    private Dictionary<string, double>? Gamma { get; }

    public bool HasAbsorbingStates => Absorbing.Count > 0;

    public bool IsAbsorbing(string state) => Absorbing.Contains(Names.KeyOf(state));

    public double TerminalOf(string state) => Terminal.GetValueOrDefault(Names.KeyOf(state));

    public double GammaOf(string state) =>
        Gamma!.TryGetValue(Names.KeyOf(state), out double gamma)
            ? gamma
            : throw new ModelException($"{file.Path}: gamma has no value for the state {Wording.Quote(state)}.");

    public string? TimeFault(double time)
    {
        if (double.IsInteger(time) && time >= 0 && time < Horizon)
            return null;
        return IsInfinite
            ? $"the time {time} is not a whole number from 0."
            : $"the time {time} is outside the horizon, whose decisions are at the whole times 0 to {Horizon - 1}.";
    }

    /// <summary>
    /// Refuses a state that the transitions do not have. A misspelling is best reported before its consequences are.
    /// </summary>
    /// <param name="unseen">The start states that no row has.</param>
    /// <param name="acting">The states that have actions.</param>
    public void RequireKnownStates(IReadOnlySet<string> unseen, IEnumerable<string> acting)
    {
        foreach (var (name, where, key) in mentions)
        {
            if (States.Find(name) is not { } state || unseen.Contains(state))
            {
                string suggestion = Wording.Suggest(name, States.All.Except(unseen));
                throw file.Refuse(where, $"unknown state {Wording.Quote(name)} in {key}. {suggestion}");
            }
        }

        if (Gamma is not null && acting.FirstOrDefault(state => !Gamma.ContainsKey(Names.KeyOf(state))) is { } lacking)
            throw file.Refuse(Criterion.GammaByState!.Value, $"gamma has no value for the state {Wording.Quote(lacking)}.");
    }

    public InputFileException Refuse(string key, string problem) => file.Refuse(Member(key), problem);

    private JsonElement Member(string key) => file.Required(file.Root, members, key);

    private int ReadHorizon(JsonElement horizon)
    {
        if (horizon.ValueKind == JsonValueKind.String && !NumberReader.IsNumber(file.Name(horizon, "horizon")))
        {
            string word = file.Name(horizon, "horizon");
            if (word.ToUpperInvariant() is "INFINITE" or "INFINITY" or "INF" or "∞")
                return FiniteMdp.Infinite;
            throw file.Refuse(horizon, $"horizon must be a number or \"infinite\", but is {Wording.Quote(word)}.");
        }

        double periods = file.Number(horizon, "horizon", 1, LongestHorizon);
        if (!double.IsInteger(periods))
            throw file.Refuse(horizon, $"horizon must be a whole number, but is {periods}.");
        return (int)periods;
    }

    private void ReadStarts(JsonElement start)
    {
        if (start.ValueKind != JsonValueKind.Object)
        {
            Starts.Add((States.Add(Mention(file.Name(start, "start"), start, "start")), 1));
            return;
        }

        var chances = ByState(start, "start", (value, what) => file.Number(value, what, -RoundingError, 1));
        if (Math.Abs(chances.Values.Sum() - 1) > SumTolerance)
            throw file.Refuse(start, $"the chances of the start states sum to {chances.Values.Sum():G8}, not 1.");
        foreach (var (name, _, _) in mentions)
            Starts.Add((States.Add(name), chances[Names.KeyOf(name)]));
    }

    private void ReadParameters(JsonElement parameters)
    {
        foreach (var (name, value) in file.Members(parameters, "parameters"))
        {
            string key = Table.Key(name);
            bool isTaken =
                TransitionSource.Columns.Contains(key)
                || Criterion.Numbers.ContainsKey(name)
                || name is "beta" or "believed-beta" or "tasteShocks";
            if (key == "" || isTaken)
            {
                throw file.Refuse(
                    value,
                    $"{Wording.Quote(name)} cannot name a parameter: it needs a letter, and no other meaning."
                );
            }
            Parameters[name] = file.Number(value, $"the parameter '{name}'");
        }
    }

    private string Mention(string name, JsonElement where, string key)
    {
        mentions.Add((name, where, key));
        return name;
    }

    private Dictionary<string, double> ByState(JsonElement table, string key, Func<JsonElement, string, double> read)
    {
        var values = new Dictionary<string, double>();
        foreach (var (name, value) in file.Members(table, key))
        {
            if (!values.TryAdd(Names.KeyOf(Mention(name.Trim(), value, key)), read(value, $"{key} of '{name}'")))
                throw file.Refuse(value, $"the state {Wording.Quote(name)} is repeated in {key}.");
        }
        return values;
    }
}

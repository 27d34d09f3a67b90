using System.Diagnostics.CodeAnalysis;
using System.Text.Json;

namespace Sperl;

/// <summary>
/// A tabular policy in its file: for each period, a list of states with their actions. It is written and read one decision at
/// a time, and a loaded decision takes four bytes, as in the solver. Chances and infinite horizons need format 2.
/// </summary>
internal sealed class TabularFile<TState, TAction> : DecisionTable<TState, TAction>
    where TState : notnull
    where TAction : notnull
{
    private const string Kind = "tabular";

    private readonly IDiscreteSimulator<TState, TAction> model;
    private readonly Interned<TState> states = new();
    private readonly Interned<TAction> actions = new();

    /// <summary>
    /// By time, the ids of the states in ascending order, and of their actions. Consecutive periods with the same states share
    /// one array of them.
    /// </summary>
    private readonly List<(int[] States, int[] Actions)> periods = [];

    /// <summary>By time and state id, for the selves that act by chance.</summary>
    private readonly Dictionary<(int Time, int State), (TAction Action, double Probability)[]> mixes = [];
    private bool infinite;

    private TabularFile(IDiscreteSimulator<TState, TAction> model) => this.model = model;

    public bool FirstActionIfUnlisted { get; private set; }

    public int Horizon => infinite ? FiniteMdp.Infinite : periods.Count;

    public override int Periods => periods.Count;

    public override bool IsMixed => mixes.Count > 0;

    public static void Save(
        string path,
        DecisionTable<TState, TAction> table,
        bool infinite,
        bool firstActionIfUnlisted,
        CancellationToken cancellation
    ) => Envelope.Write(path, Kind, format: infinite || table.IsMixed ? 2 : 1, writer =>
        {
            var stateJson = new Dictionary<TState, byte[]>();
            var actionJson = new Dictionary<TAction, byte[]>();
            writer.WriteStartObject();
            writer.WriteBoolean("firstActionIfUnlisted", firstActionIfUnlisted);
            if (infinite)
                writer.WriteBoolean("infinite", true);
            writer.WriteStartArray("decisions");
            for (int time = 0; time < table.Periods; time++)
            {
                writer.WriteStartArray();
                foreach (var (state, action) in table.Decisions(time))
                {
                    cancellation.ThrowIfCancellationRequested();
                    writer.WriteStartObject();
                    WriteMember(writer, "state"u8, state, stateJson);
                    WriteMember(writer, "action"u8, action, actionJson);
                    if (table.IsMixed && table.Chances(time, state) is { } chances)
                        WriteChances(writer, chances, actionJson);
                    writer.WriteEndObject();
                }
                writer.WriteEndArray();
            }
            writer.WriteEndArray();
            writer.WriteEndObject();
        });

    public static TabularFile<TState, TAction> Load(
        string path,
        IDiscreteSimulator<TState, TAction> model,
        CancellationToken cancellation
    ) => PolicyFile.Read(path, Kind, (_, stream) =>
        {
            var file = new TabularFile<TState, TAction>(model);
            var json = new JsonTokens(stream);
            json.Expect(JsonTokenType.StartObject);
            while (json.NextName() is { } name)
            {
                if (name == Envelope.BodyName)
                    file.ReadPolicy(json, cancellation);
                else
                    json.SkipValue();
            }
            json.Expect(JsonTokenType.None);
            file.RequireHorizon();
            for (int time = 0; time < file.Periods; time++)
            {
                cancellation.ThrowIfCancellationRequested();
                file.RequireOffered(time);
            }
            return file;
        });

    public override bool TryGet(int time, TState state, [MaybeNullWhen(false)] out TAction action)
    {
        int position = Array.BinarySearch(periods[time].States, states.Items.IdOf(state));
        action = position >= 0 ? actions.Items[periods[time].Actions[position]] : default;
        return position >= 0;
    }

    public override IEnumerable<KeyValuePair<TState, TAction>> Decisions(int time)
    {
        var (stateIds, actionIds) = periods[time];
        for (int position = 0; position < stateIds.Length; position++)
            yield return new(states.Items[stateIds[position]], actions.Items[actionIds[position]]);
    }

    public override (TAction Action, double Probability)[]? Chances(int time, TState state) =>
        mixes.TryGetValue((time, states.Items.IdOf(state)), out var chances) ? [.. chances] : null;

    private static void WriteChances(Utf8JsonWriter writer, (TAction, double)[] chances, Dictionary<TAction, byte[]> actionJson)
    {
        writer.WriteStartArray("chances"u8);
        foreach (var (action, probability) in chances)
        {
            writer.WriteStartObject();
            WriteMember(writer, "action"u8, action, actionJson);
            writer.WriteNumber("probability"u8, probability);
            writer.WriteEndObject();
        }
        writer.WriteEndArray();
    }

    private static void WriteMember<T>(Utf8JsonWriter writer, ReadOnlySpan<byte> name, T item, Dictionary<T, byte[]> known)
        where T : notnull
    {
        if (!known.TryGetValue(item, out byte[]? json))
            known[item] = json = StoredJson.Write(item);
        writer.WritePropertyName(name);
        writer.WriteRawValue(json, skipInputValidation: true);
    }

    private void ReadPolicy(JsonTokens json, CancellationToken cancellation)
    {
        json.Expect(JsonTokenType.StartObject);
        while (json.NextName() is { } name)
        {
            if (name == "firstActionIfUnlisted")
                FirstActionIfUnlisted = StoredJson.Read<bool>(json.NextValue());
            else if (name == "infinite")
                infinite = StoredJson.Read<bool>(json.NextValue());
            else if (name == "decisions")
                ReadPeriods(json, cancellation);
            else
                json.SkipValue();
        }
    }

    private void ReadPeriods(JsonTokens json, CancellationToken cancellation)
    {
        var stateIds = new List<int>();
        var actionIds = new List<int>();
        json.Expect(JsonTokenType.StartArray);
        for (var token = json.Next(); token != JsonTokenType.EndArray; token = json.Next())
        {
            PolicyFile.Expect(token == JsonTokenType.StartArray, "A period is not a list.");
            stateIds.Clear();
            actionIds.Clear();
            for (var decision = json.NextValue(); !decision.IsEmpty; decision = json.NextValue())
            {
                cancellation.ThrowIfCancellationRequested();
                var (state, action) = ReadDecision(decision);
                stateIds.Add(state);
                actionIds.Add(action);
            }
            AddPeriod(stateIds.AsSpan(), actionIds.AsSpan());
        }
    }

    private (int State, int Action) ReadDecision(ReadOnlySpan<byte> json)
    {
        int state = -1;
        int action = -1;
        StoredChance[]? chances = null;
        var reader = new Utf8JsonReader(json);
        reader.Read();
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            bool isState = reader.ValueTextEquals("state"u8);
            bool isAction = !isState && reader.ValueTextEquals("action"u8);
            bool isChances = !isState && !isAction && reader.ValueTextEquals("chances"u8);
            reader.Read();
            int first = (int)reader.TokenStartIndex;
            reader.Skip();
            var value = json[first..(int)reader.BytesConsumed];
            if (isState)
                state = states.IdOf(value);
            else if (isAction)
                action = actions.IdOf(value);
            else if (isChances)
                chances = StoredChance.ReadAll(value);
        }
        PolicyFile.Expect(state >= 0 && action >= 0, "A decision lacks its state or its action.");
        if (chances is not null)
        {
            bool valid = chances.All(chance => chance is not null && Probabilities.IsValid(chance.Probability));
            PolicyFile.Expect(
                valid && Probabilities.IsOne(chances.Sum(chance => chance.Probability)),
                "Some chances do not sum to 1."
            );
            mixes[(periods.Count, state)] = Array.ConvertAll(chances, chance =>
                (StoredJson.Read<TAction>(chance.Action), chance.Probability)
            );
        }
        return (state, action);
    }

    private void AddPeriod(Span<int> stateIds, Span<int> actionIds)
    {
        if (periods is [.., var previous] && stateIds.SequenceEqual(previous.States))
        {
            periods.Add((previous.States, [.. actionIds]));
            return;
        }

        stateIds.Sort(actionIds);
        for (int i = 1; i < stateIds.Length; i++)
        {
            if (stateIds[i] == stateIds[i - 1])
                throw new JsonException($"At time {periods.Count}, state '{states.Items[stateIds[i]]}' is listed twice.");
        }
        periods.Add(([.. stateIds], [.. actionIds]));
    }

    private void RequireHorizon()
    {
        bool modelIsInfinite = model is FiniteMdp<TState, TAction> { IsInfinite: true };
        PolicyFile.Expect(infinite == modelIsInfinite, $"Only the {(infinite ? "policy" : "model")} has an infinite horizon.");
        if (infinite)
            PolicyFile.Expect(periods.Count > 0, "It has no decisions.");
        else
            PolicyFile.ExpectHorizon(periods.Count, model.Horizon);
    }

    private void RequireOffered(int time)
    {
        foreach (var (state, likeliest) in Decisions(time))
        {
            RequireOffered(time, state, likeliest);
            foreach (var (action, _) in (IsMixed ? Chances(time, state) : null) ?? [])
                RequireOffered(time, state, action);
        }
    }

    private void RequireOffered(int time, TState state, TAction action)
    {
        // A finite model looks the action up. Listing its actions would be slow, as a state may have thousands.
        if (model is FiniteMdp<TState, TAction> finite)
            finite.MoveFor(time, finite.PositionOf(time, state), action);
        else if (!model.Actions(time, state).Contains(action))
            throw new ModelException($"At time {time}, state '{state}' has no action '{action}'.");
    }

    /// <summary>Numbers values by their JSON, so that each is parsed once however many periods list it.</summary>
    private sealed class Interned<T>
        where T : notnull
    {
        private readonly Dictionary<byte[], int>.AlternateLookup<ReadOnlySpan<byte>> ids = new Dictionary<byte[], int>(
            new BytesComparer()
        ).GetAlternateLookup<ReadOnlySpan<byte>>();

        public Numbering<T> Items { get; } = new();

        public int IdOf(ReadOnlySpan<byte> json)
        {
            if (!ids.TryGetValue(json, out int id))
                ids[json] = id = Items.Add(StoredJson.Read<T>(json));
            return id;
        }
    }

    private sealed class BytesComparer : IEqualityComparer<byte[]>, IAlternateEqualityComparer<ReadOnlySpan<byte>, byte[]>
    {
        public bool Equals(byte[]? x, byte[]? y) => x.AsSpan().SequenceEqual(y);

        public bool Equals(ReadOnlySpan<byte> alternate, byte[] other) => alternate.SequenceEqual(other);

        public int GetHashCode(byte[] obj) => GetHashCode(obj.AsSpan());

        public int GetHashCode(ReadOnlySpan<byte> alternate)
        {
            var hash = new HashCode();
            hash.AddBytes(alternate);
            return hash.ToHashCode();
        }

        public byte[] Create(ReadOnlySpan<byte> alternate) => alternate.ToArray();
    }
}

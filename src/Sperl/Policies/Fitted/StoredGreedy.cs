using System.Text.Json;
using System.Text.Json.Serialization;

namespace Sperl;

/// <summary>A saved greedy policy. Its actions are of the user's own type, so they are held as JSON.</summary>
internal sealed record StoredGreedy(
    StoredPeriodScore[][]? Periods,
    StoredSharedScore[]? Shared,
    StoredSupport? Support,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] StoredRules? Rules = null,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)] bool SeesExtremes = false
)
{
    /// <summary>The first format that has rules and extremes.</summary>
    private const int LaterFormat = 3;

    /// <summary>The oldest format whose readers understand it.</summary>
    public int Format() => Rules is not null || SeesExtremes ? LaterFormat : PolicyFile.Format;
}

internal sealed record StoredPeriodScore(JsonElement Action, StoredFunction Q);

internal sealed record StoredSharedScore(JsonElement Action, StoredSharedFunction Score);

/// <summary>A <see cref="LogSupport{TAction}"/> in a saved policy.</summary>
internal sealed record StoredSupport(JsonElement[] Actions, int[] Taken, float[][] Columns, Scaling Scaling)
{
    public static StoredSupport Of<TAction>(LogSupport<TAction> support)
        where TAction : notnull =>
        new(Array.ConvertAll(support.Actions, StoredJson.ToElement), support.Taken, support.Columns, support.Scaling);

    public LogSupport<TAction> Restore<TAction>()
        where TAction : notnull => new(Array.ConvertAll(Actions, StoredJson.Read<TAction>), Taken, Columns, Scaling);
}

/// <summary>The <see cref="CautiousRules{TAction}"/> in a saved policy.</summary>
/// <param name="Inputs">The dimension of the states.</param>
/// <param name="Actions">Every logged action, by its number.</param>
/// <param name="Periods">By time.</param>
/// <param name="NeedsActions">Whether it was learned with the user's allowed actions, which a file cannot hold.</param>
internal sealed record StoredRules(int Inputs, JsonElement[] Actions, CautiousRule[] Periods, bool NeedsActions)
{
    public static StoredRules Of<TAction>(CautiousRules<TAction> rules)
        where TAction : notnull =>
        new(rules.Inputs, Array.ConvertAll(rules.Actions, StoredJson.ToElement), rules.Periods, rules.Offer is not null);

    public CautiousRules<TAction> Restore<TAction>(int horizon, Func<int, Vec, IReadOnlyList<TAction>>? offer)
        where TAction : notnull
    {
        PolicyFile.ExpectHorizon(Periods.Length, horizon);
        bool isSound = Actions.Length > 0 && Array.TrueForAll(Periods, period => period?.IsSound(Inputs, Actions.Length) == true);
        PolicyFile.Expect(isSound, "Its trees are incomplete.");
        PolicyFile.Expect(offer is not null || !NeedsActions, "It was learned with allowed actions: pass the log, or a model.");
        return new(Inputs, Array.ConvertAll(Actions, StoredJson.Read<TAction>), Periods, offer);
    }
}

using System.Text.Json;

namespace Sperl;

/// <summary>A saved greedy policy. Its actions are of the user's own type, so they are held as JSON.</summary>
internal sealed record StoredGreedy(StoredPeriodScore[][]? Periods, StoredSharedScore[]? Shared, StoredSupport? Support);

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

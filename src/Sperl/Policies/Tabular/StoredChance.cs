using System.Text.Json;

namespace Sperl;

/// <summary>One action of a mixed decision in a saved policy.</summary>
internal sealed record StoredChance(JsonElement Action, double Probability)
{
    public static StoredChance[] ReadAll(ReadOnlySpan<byte> json) =>
        JsonSerializer.Deserialize(json, StoredForms.Of<StoredChance[]>())
        ?? throw new JsonException("It has null in place of some chances.");
}

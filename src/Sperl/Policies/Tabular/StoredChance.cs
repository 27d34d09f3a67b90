using System.Text.Json;

namespace Sperl;

/// <summary>One action of a mixed decision in a saved policy.</summary>
internal sealed record StoredChance(JsonElement Action, double Probability);

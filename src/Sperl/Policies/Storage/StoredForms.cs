using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;

namespace Sperl;

/// <summary>
/// The stored forms of policies. Their JSON code is generated at compile time, because a trimmed or Native AOT app removes the
/// members that only reflection uses. A form that is not listed here cannot be saved or loaded.
/// </summary>
[JsonSourceGenerationOptions(
    GenerationMode = JsonSourceGenerationMode.Metadata,
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true,
    UseStringEnumConverter = true
)]
[JsonSerializable(typeof(StoredFile<GridPolicyFile.StoredFormat1>))]
[JsonSerializable(typeof(StoredFile<GridPolicyFile.StoredGrid>))]
[JsonSerializable(typeof(StoredFile<StoredFunction?[]>))]
[JsonSerializable(typeof(StoredFile<ActorPolicy.StoredActor>))]
[JsonSerializable(typeof(StoredFile<StoredPeriodScore[][]>))]
[JsonSerializable(typeof(StoredFile<StoredGreedy>))]
[JsonSerializable(typeof(StoredChance[]))]
internal sealed partial class StoredForms : JsonSerializerContext
{
    public static JsonTypeInfo<T> Of<T>() => (JsonTypeInfo<T>)Default.Options.GetTypeInfo(typeof(T));
}

/// <summary>What is read of a file once its <see cref="Envelope"/> has been checked.</summary>
internal sealed record StoredFile<T>(T Policy);

using System.Text.Json;

namespace Sperl;

/// <summary>
/// Saves and loads a policy in its <see cref="Envelope"/>. The policy's stored form is one of the <see cref="StoredForms"/>.
/// </summary>
internal static class PolicyFile
{
    /// <summary>The format that policies and checkpoints are written in, unless they name another.</summary>
    public const int Format = 2;

    public static void Save<T>(string path, string kind, T body, int format = Format) =>
        Envelope.Write(path, kind, format, writer => JsonSerializer.Serialize(writer, body, StoredForms.Of<T>()));

    /// <summary>Reads a kind whose stored form changed with format 2.</summary>
    public static TPolicy Load<T1, T2, TPolicy>(
        string path,
        string kind,
        Func<T1, TPolicy> fromFormat1,
        Func<T2, TPolicy> fromFormat2
    ) => Read(path, kind, (format, stream) => format == 1 ? fromFormat1(Body<T1>(stream)) : fromFormat2(Body<T2>(stream)));

    /// <summary>Checks the format and kind, hands over the file from its beginning, and names it in every failure.</summary>
    public static TPolicy Read<TPolicy>(string path, string kind, Func<int, Stream, TPolicy> read)
    {
        try
        {
            using var file = Envelope.Open(path);
            if (file.ReasonToRefuse(kind) is { } reason)
                throw new SperlException(reason);
            return MemoryBudget.Guard($"Loading '{path}'", "Give the process more memory.", () => read(file.Format, file.Stream));
        }
        catch (Exception failure) when (failure is JsonException or NotSupportedException or ArgumentException or ModelException)
        {
            throw new SperlException($"'{path}' is not a saved {kind} policy for this model. {failure.Message}", failure);
        }
    }

    public static void Expect(bool condition, string otherwise)
    {
        if (!condition)
            throw new JsonException(otherwise);
    }

    public static void ExpectHorizon(int periods, int horizon) =>
        Expect(periods == horizon, $"It has {periods} periods, and the model has {horizon}.");

    private static T Body<T>(Stream stream)
    {
        var file = JsonSerializer.Deserialize(stream, StoredForms.Of<StoredFile<T>>());
        return file is { Policy: { } body } ? body : throw new JsonException("It is empty.");
    }
}

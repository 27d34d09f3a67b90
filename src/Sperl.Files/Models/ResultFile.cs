namespace Sperl.Files;

/// <summary>
/// A policy that is checked against its model: from a result of the console app, any JSON object with such a <c>policy</c> or
/// <c>chances</c>, or a file that a tabular policy was saved to.
/// </summary>
public sealed class ResultFile
{
    private ResultFile(InputFile input, ModelFile source, ReadContext context)
    {
        ArgumentNullException.ThrowIfNull(source);
        if (SavedPolicy.IsIn(input, context))
        {
            Policy = SavedPolicy.Load(input, source.Model, context);
        }
        else
        {
            using var file = new JsonFile(input, context);
            Policy = new ResultReader(file, source, context.Cancellation).Read();
        }
        Warnings = context.Finish(input);
    }

    /// <summary>It has an action for every state that is not absorbing.</summary>
    public IPolicy<string, string> Policy { get; }

    /// <summary>What was guessed or left out.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>Reads a file.</summary>
    /// <exception cref="InputFileException">The file is at fault, or does not fit the model.</exception>
    public static ResultFile Read(string path, ModelFile model, CancellationToken cancellation = default) =>
        ReadContext.Run(
            null,
            context => new ResultFile(InputFile.Of(path, JsonFile.Limit, context), model, context),
            cancellation
        );

    /// <summary>Reads the rest of a stream.</summary>
    /// <exception cref="InputFileException">The stream is at fault, or does not fit the model.</exception>
    public static ResultFile Read(Stream stream, ModelFile model, CancellationToken cancellation = default) =>
        ReadContext.Run(
            null,
            context => new ResultFile(InputFile.Of(stream, JsonFile.Limit, context), model, context),
            cancellation
        );
}

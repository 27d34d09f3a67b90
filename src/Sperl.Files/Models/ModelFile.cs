using static System.FormattableString;

namespace Sperl.Files;

/// <summary>
/// A model file, read and checked: a finite model and a criterion in JSON, with its transitions there or in a table.
/// </summary>
public sealed partial class ModelFile
{
    private readonly string path;

    private ModelFile(InputFile input, ReadContext context)
    {
        using var file = new JsonFile(input, context);
        path = file.Path;
        Outline = new(file);
        if (Outline.Transitions is { } transitions)
            Loader = new(Outline, TransitionSource.Of(file, transitions, Outline, context), path, context);
        Criterion = Outline.Criterion.Build(Outline.Criterion.Numbers, Outline.GammaOf);
        if (TasteShocks > 0)
            Criterion = Criterion.WithTasteShocks(TasteShocks);
        Warnings = context.Finish(input);
    }

    /// <summary>The model.</summary>
    /// <exception cref="InputFileException">The file has no transitions, as one that goes with a log need not.</exception>
    public FiniteMdp<string, string> Model =>
        extended?.Model ?? Loader?.Model ?? throw new InputFileException($"{path}: the key 'transitions' is missing.");

    /// <summary>Whether there is a <see cref="Model"/>.</summary>
    public bool HasTransitions => Loader is not null;

    /// <summary>The number of decisions, or <see cref="FiniteMdp.Infinite"/>.</summary>
    public int Horizon => Outline.Horizon;

    /// <summary>What each self wants.</summary>
    public Criterion Criterion { get; private set; }

    /// <summary>Whether the criterion scores the lottery of the total, as mean-variance does, and is no discounting.</summary>
    public bool ScoresRisk => Outline.Criterion.IsOfRisk;

    /// <summary>The file's <c>parameters</c>, at whose values the model is built.</summary>
    public IReadOnlyDictionary<string, double> Parameters => Outline.Parameters.AsReadOnly<string, double>();

    /// <summary>Present bias: β under quasi-hyperbolic discounting, 1 under exponential, and otherwise null.</summary>
    public double? Beta => Outline.Criterion.IsGeometric ? Outline.Criterion.Numbers.GetValueOrDefault("beta", 1) : null;

    /// <summary>The scale of the criterion's taste shocks, or 0 for none.</summary>
    public double TasteShocks => Outline.TasteShocks;

    /// <summary>What was guessed or left out, and what looks like a mistake.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The file's name, size and criterion, in one line.</summary>
    public string Description
    {
        get
        {
            string?[] parts =
            [
                HasTransitions ? Invariant($"{Outline.States.All.Count:N0} states") : null,
                Outline.IsInfinite ? "an infinite horizon" : Invariant($"{Horizon:N0} periods"),
                Outline.Criterion.Description,
                TasteShocks > 0 ? Invariant($"taste shocks {TasteShocks}") : null,
            ];
            return $"{Path.GetFileName(path)}: {string.Join(", ", parts.OfType<string>())}";
        }
    }

    internal ModelOutline Outline { get; }

    internal ModelFileLoader? Loader { get; }

    /// <summary>Reads a model file. The table that it may name is looked for beside it.</summary>
    /// <exception cref="InputFileException">The file or its table is at fault.</exception>
    public static ModelFile Read(string path, ReadOptions? options = null, CancellationToken cancellation = default) =>
        ReadContext.Run(options, context => new ModelFile(InputFile.Of(path, JsonFile.Limit, context), context), cancellation);

    /// <summary>
    /// Reads the rest of a stream. A table is looked for beside the stream's file, or else in the current folder.
    /// </summary>
    /// <exception cref="InputFileException">The stream or its table is at fault.</exception>
    public static ModelFile Read(Stream stream, ReadOptions? options = null, CancellationToken cancellation = default) =>
        ReadContext.Run(options, context => new ModelFile(InputFile.Of(stream, JsonFile.Limit, context), context), cancellation);

    /// <summary>A state's payoff at the horizon: 0 unless the file gives one.</summary>
    public double Terminal(string state) => Outline.TerminalOf(Original(state));

    /// <summary>Whether the file lists a state as one in which nothing more happens.</summary>
    public bool IsAbsorbing(string state) => Outline.IsAbsorbing(Original(state));

    /// <inheritdoc cref="Description"/>
    public override string ToString() => Description;
}

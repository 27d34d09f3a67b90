namespace Sperl.Files;

/// <summary>
/// Observed choices: a table of <c>state</c> and <c>action</c>, <c>time</c> if the horizon is finite, and optionally <c>id</c>
/// and <c>count</c>. Each is checked against the model.
/// </summary>
public sealed class ChoiceFile
{
    private static readonly FileLimit Limit = new(Megabytes: 5000, MemoryPerByte: 8);

    private readonly ModelFile source;
    private readonly string path;
    private readonly List<ObservedChoice<string, string>> choices = [];
    private readonly List<int> rowNumbers = [];

    private ChoiceFile(InputFile input, ModelFile model, ReadContext context)
    {
        ArgumentNullException.ThrowIfNull(model);
        source = model;
        path = input.Name;
        const string Expected = "header with the columns state and action";
        ReadRows(Table.Find(input, Limit, context, Expected, Header.Finders("state", "action", "time", "id", "count")), context);
        if (choices.Count == 0)
            throw new InputFileException($"{path} has no choices below its header.");
        Warnings = context.Finish(input);
    }

    /// <summary>One for each row whose count is not 0. People are numbered from 0, in order of first appearance.</summary>
    public IReadOnlyList<ObservedChoice<string, string>> Choices => choices.AsReadOnly();

    /// <summary>What was guessed or left out.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>Reads a file.</summary>
    /// <exception cref="InputFileException">A row is at fault, or has a choice that the model forbids.</exception>
    public static ChoiceFile Read(
        string path,
        ModelFile model,
        ReadOptions? options = null,
        CancellationToken cancellation = default
    ) => ReadContext.Run(options, context => new ChoiceFile(InputFile.Of(path, Limit, context), model, context), cancellation);

    /// <summary>Reads the rest of a stream.</summary>
    /// <exception cref="InputFileException">A row is at fault, or has a choice that the model forbids.</exception>
    public static ChoiceFile Read(
        Stream stream,
        ModelFile model,
        ReadOptions? options = null,
        CancellationToken cancellation = default
    ) => ReadContext.Run(options, context => new ChoiceFile(InputFile.Of(stream, Limit, context), model, context), cancellation);

    /// <summary>Maximum likelihood of some of the model file's numbers, starting from its values.</summary>
    /// <param name="free">
    /// Names among its <c>parameters</c>, the criterion's numbers, <c>believed-beta</c> and <c>tasteShocks</c>.
    /// </param>
    /// <param name="values">
    /// Values in place of the file's. People are sophisticated unless <c>believed-beta</c> is here or free.
    /// </param>
    /// <param name="cancellation">Stops the search.</param>
    public LikelihoodFit<string, string> Estimate(
        IReadOnlyList<string> free,
        IReadOnlyDictionary<string, double>? values = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(free);
        var specification = new Specification(source, free, values ?? new Dictionary<string, double>());
        try
        {
            return MaximumLikelihood.Estimate(
                choices,
                specification.Free,
                point => specification.At(point, cancellation),
                null,
                cancellation
            );
        }
        catch (ModelException fault) when (fault.Row is { } index)
        {
            var choice = choices[index];
            throw new InputFileException(
                path,
                rowNumbers[index],
                $"the model gives '{choice.Action}' no chance in state '{choice.State}', "
                    + $"as it leads only to what must be avoided."
            );
        }
    }

    /// <summary>How many choices there are.</summary>
    public override string ToString() =>
        FormattableString.Invariant($"{Path.GetFileName(path)}: {choices.Sum(choice => choice.Count):#,0.##} choices");

    private void ReadRows(Table table, ReadContext context)
    {
        var outline = source.Outline;
        var header = new Header(table);
        int state = header.Required("state");
        int action = header.Required("action", "choice");
        int time = outline.IsInfinite ? -1 : header.Required("time", "period");
        if (outline.IsInfinite)
            header.Ignore("time", "period");
        int id = header.Optional("id");
        int count = header.Optional("count");
        header.WarnOfUnused(context);

        bool IsComment(Row row) => row[0] is [_, ' ', ..] || !(table.HashIsData || outline.States.Find(row[0]) is not null);
        var numbers = table.Numbers(table.Body(IsComment).Select(row => row.Text(count)));
        var people = new Dictionary<string, int>();
        var offered = new HashSet<(int, string, string)>();
        foreach (var row in table.Body(IsComment))
        {
            InputFileException Refuse(string problem) => table.Refuse(row.Number, problem);
            string Known(Names names, int column, string kind) =>
                names.Find(row.Text(column))
                ?? throw Refuse(
                    $"the model has no {kind} {Wording.Quote(row.Text(column))}. {Wording.Suggest(row.Text(column), names.All)}"
                );

            double weight = count < 0 ? 1 : numbers.ReadShare(row[count], row.Number, "count") ?? throw Refuse("count is empty.");
            if (weight < 0)
                throw Refuse($"count must not be negative, but is {weight}.");
            if (weight == 0)
                continue;
            double when = outline.IsInfinite
                ? 0
                : numbers.ReadShare(row[time], row.Number, "time") ?? throw Refuse("time is empty.");
            if (outline.TimeFault(when) is { } fault)
                throw Refuse(when == outline.Horizon ? $"{fault} Does the table count from 1?" : fault);

            people.TryAdd(row.Text(id), people.Count);
            var choice = new ObservedChoice<string, string>(
                Known(outline.States, state, "state"),
                Known(outline.Actions, action, "action"),
                (int)when,
                weight,
                people[row.Text(id)]
            );
            if (offered.Add((choice.Time, choice.State, choice.Action)) && WhyForbidden(choice) is { } reason)
                throw Refuse(reason);
            choices.Add(choice);
            rowNumbers.Add(row.Number);
        }
        if (!outline.IsInfinite && choices.Count > 0 && choices.TrueForAll(choice => choice.Time > 0))
            context.Warn($"{path}: no choice is at time 0. Times are counted from 0.");
    }

    private string? WhyForbidden(ObservedChoice<string, string> choice)
    {
        var model = source.Model;
        try
        {
            model.Outcomes(choice.Time, choice.State, choice.Action);
            return null;
        }
        catch (ModelException fault)
        {
            return $"the model forbids this choice. {fault.Message}";
        }
    }
}

namespace Sperl.Files;

/// <summary>
/// Builds a file's model, and traces each fault back to its row. One with parameters can be built again at other values.
/// </summary>
internal sealed class ModelFileLoader
{
    private readonly ModelOutline outline;

    // Kept only if there are parameters: the rows without their part of the reward, and each row's cell for each of them.
    private readonly List<Transition<string, string>> rows = [];
    private readonly List<double> cells;

    public ModelFileLoader(ModelOutline outline, TransitionSource source, string path, ReadContext context)
    {
        this.outline = outline;
        cells = source.ParameterCells;
        try
        {
            if (outline.Parameters.Count == 0)
            {
                Model = Build(Checked(source), context.Cancellation);
            }
            else
            {
                rows.AddRange(Checked(source));
                Model = At(outline.Parameters, context.Cancellation);
            }
        }
        catch (ModelException fault)
        {
            string problem = string.Join(' ', NearDuplicates().Prepend(fault.Message));
            throw fault.Row is { } row ? source.Refuse(row, problem) : outline.Refuse("start", problem);
        }

        foreach (string mistake in NearDuplicates().Concat(UnusedParameters()))
            context.Warn($"{path}: {mistake}");
    }

    /// <summary>At the file's own values.</summary>
    public FiniteMdp<string, string> Model { get; }

    public FiniteMdp<string, string> At(IReadOnlyDictionary<string, double> values, CancellationToken cancellation)
    {
        double[] parameters = [.. outline.Parameters.Keys.Select(name => values[name])];
        Transition<string, string> WithParameters(Transition<string, string> row, int index)
        {
            double reward = row.Reward;
            for (int i = 0; i < parameters.Length; i++)
                reward += parameters[i] * cells[index * parameters.Length + i];
            return row with { Reward = reward };
        }
        return Build(rows.Select(WithParameters), cancellation);
    }

    private FiniteMdp<string, string> Build(
        IEnumerable<Transition<string, string>> transitions,
        CancellationToken cancellation
    ) =>
        FiniteMdp.FromRows(
            outline.Horizon,
            outline.Starts,
            transitions,
            outline.IsInfinite ? null : outline.TerminalOf,
            outline.IsAbsorbing,
            cancellation
        );

    private IEnumerable<string> NearDuplicates() =>
        new[] { outline.States.NearDuplicates("states"), outline.Actions.NearDuplicates("actions") }.OfType<string>();

    private IEnumerable<string> UnusedParameters() =>
        outline
            .Parameters.Keys.Where(
                (_, i) => Enumerable.Range(0, rows.Count).All(row => cells[row * outline.Parameters.Count + i] == 0)
            )
            .Select(name => $"no row has a cell for the parameter {Wording.Quote(name)}, so it changes nothing.");

    private IEnumerable<Transition<string, string>> Checked(TransitionSource source)
    {
        HashSet<string> acting = [];
        HashSet<string> unseen = [.. outline.States.All];
        string? previous = null;
        foreach (var row in source.Read())
        {
            if (!ReferenceEquals(row.State, previous))
            {
                acting.Add(row.State);
                unseen.Remove(row.State);
                previous = row.State;
            }
            if (unseen.Count > 0)
                unseen.Remove(row.Next);
            yield return row;
        }

        if (acting.Count == 0)
            throw outline.Refuse("transitions", "there are no transitions.");

        // One of several starts may be absorbing, with no row that leads to it.
        unseen.RemoveWhere(state => outline.Starts.Count > 1 && outline.IsAbsorbing(state));
        outline.RequireKnownStates(unseen, acting);
    }
}

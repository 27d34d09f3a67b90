namespace Sperl.Files;

/// <summary>
/// A log of what happened: a table of <c>episode</c>, <c>time</c>, <c>state</c>, <c>action</c>, <c>reward</c> and <c>next</c>,
/// with one row for each decision, in any order.
/// </summary>
public sealed class LogFile
{
    private static readonly FileLimit Limit = new(Megabytes: 5000, MemoryPerByte: 5);

    private LogFile(InputFile input, ModelFile model, ReadContext context)
    {
        ArgumentNullException.ThrowIfNull(model);
        var table = Table.Find(
            input,
            Limit,
            context,
            "header with the columns episode, time, state, action, reward and next",
            Header.Finders("episode", "time", "state", "action", "reward", "next")
        );
        Episodes = new LogReader(table, model, context).Read();
        Warnings = context.Finish(input);
    }

    /// <summary>
    /// In the natural order of their names, whatever the order of the rows. One that stops before the horizon, in a state that is
    /// not absorbing, is truncated. The others have the model's terminal payoff.
    /// </summary>
    public IReadOnlyList<Episode<string, string>> Episodes { get; }

    /// <summary>What was guessed or left out, and what looks like a mistake.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>Reads a file.</summary>
    /// <param name="path">The table.</param>
    /// <param name="model">Gives the horizon, the absorbing states and the terminal payoffs. It needs no transitions.</param>
    /// <param name="options">Settle what the table leaves open.</param>
    /// <param name="cancellation">Stops a long read.</param>
    /// <exception cref="InputFileException">
    /// An episode has a gap in time or a broken chain of states, or a row is at fault.
    /// </exception>
    public static LogFile Read(
        string path,
        ModelFile model,
        ReadOptions? options = null,
        CancellationToken cancellation = default
    ) => ReadContext.Run(options, context => new LogFile(InputFile.Of(path, Limit, context), model, context), cancellation);

    /// <summary>Reads the rest of a stream, likewise.</summary>
    public static LogFile Read(
        Stream stream,
        ModelFile model,
        ReadOptions? options = null,
        CancellationToken cancellation = default
    ) => ReadContext.Run(options, context => new LogFile(InputFile.Of(stream, Limit, context), model, context), cancellation);

    /// <summary>How many episodes and decisions there are.</summary>
    public override string ToString() =>
        FormattableString.Invariant(
            $"{Episodes.Count:N0} episodes of {Episodes.Sum(episode => episode.Steps.Count):N0} decisions"
        );
}

using System.Text.Json;

namespace Sperl.Cli;

/// <summary>A model file, read and checked.</summary>
internal sealed record ModelFile(
    string Path,
    FiniteMdp<string, string> Model,
    Criterion Criterion,
    string CriterionText,
    Names States,
    Names Actions
)
{
    private const int LongestHorizon = 1_000_000;

    public string Description =>
        $"{System.IO.Path.GetFileName(Path)}: {States.All.Count():N0} states, {Model.Horizon:N0} periods, {CriterionText}";

    /// <param name="path">The file.</param>
    /// <param name="context">For warnings and the user's flags.</param>
    /// <param name="onCriterion">Told the kind of criterion before the transitions, which may take long, are read.</param>
    public static ModelFile Read(string path, ReadContext context, Action<Criterion>? onCriterion = null)
    {
        using var file = new JsonFile(path, context);
        var members = file.Members(
            file.Root,
            "the model",
            "format",
            "horizon",
            "start",
            "criterion",
            "transitions",
            "absorbing",
            "terminal"
        );
        JsonElement Member(string key) => file.Required(file.Root, members, key);
        double periods = file.Number(Member("horizon"), "horizon", 1, LongestHorizon);
        int horizon = double.IsInteger(periods)
            ? (int)periods
            : throw file.Refuse(Member("horizon"), $"horizon must be a whole number, but is {periods}.");
        var criterion = new CriterionReader(file, Member("criterion"), horizon);
        onCriterion?.Invoke(criterion.Criterion);

        var rows = new TransitionRows(file, Member("transitions"), horizon, context);
        string Known(string name, JsonElement where, string what) =>
            rows.States.Find(name)
            ?? throw file.Refuse(
                where,
                $"unknown state {InputException.Quote(name)} in {what}. {InputException.Suggest(name, rows.States.All)}"
            );
        Dictionary<string, double> ByState(JsonElement table, string what, double least)
        {
            var values = new Dictionary<string, double>();
            foreach (var (name, value) in file.Members(table, what))
            {
                if (!values.TryAdd(Known(name, value, what), file.Number(value, $"{what} of '{name}'", least)))
                    throw file.Refuse(value, $"the state {InputException.Quote(name)} is repeated in {what}.");
            }
            return values;
        }

        // The start is numbered first, so that its spelling is the model's.
        string start = rows.States.Add(file.Name(Member("start"), "start"));
        HashSet<string> absorbing = [];
        Dictionary<string, double> terminal = [],
            gamma = [];
        IEnumerable<Transition<string, string>> RowsThenTheRest()
        {
            HashSet<string> acting = [];
            bool startSeen = false;
            string? previous = null;
            foreach (var row in rows.Read())
            {
                if (!ReferenceEquals(row.State, previous))
                    acting.Add(previous = row.State);
                startSeen = startSeen || row.State == start || row.Next == start;
                yield return row;
            }

            // Only now are the states known. A misspelling is best reported here, before its consequences are.
            if (acting.Count == 0)
                throw file.Refuse(Member("transitions"), "there are no transitions.");
            if (!startSeen)
            {
                throw file.Refuse(
                    Member("start"),
                    $"unknown state {InputException.Quote(start)} in start. "
                        + $"{InputException.Suggest(start, rows.States.All.Skip(1))}"
                );
            }

            if (members.TryGetValue("absorbing", out var listed))
            {
                absorbing =
                [
                    .. file.Items(listed, "absorbing")
                        .Select(name => Known(file.Name(name, "an absorbing state"), name, "absorbing")),
                ];
            }

            if (members.TryGetValue("terminal", out var payoffs))
                terminal = ByState(payoffs, "terminal", double.MinValue);
            if (
                criterion.GammaByState is { } table
                && acting.Except((gamma = ByState(table, "gamma", 0)).Keys).FirstOrDefault() is { } lacking
            )
            {
                throw file.Refuse(table, $"gamma has no value for the state {InputException.Quote(lacking)}.");
            }
        }

        try
        {
            var model = FiniteMdp.FromRows(
                horizon,
                start,
                RowsThenTheRest(),
                state => terminal.GetValueOrDefault(state),
                state => absorbing.Contains(state)
            );
            return new(
                path,
                model,
                criterion.GammaByState is null ? criterion.Criterion : Criterion.MeanVariance(model, self => gamma[self.State]),
                criterion.Description,
                rows.States,
                rows.Actions
            );
        }
        catch (ModelException fault)
        {
            throw fault.Row is { } row ? rows.Refuse(row, fault.Message) : file.Refuse(Member("start"), fault.Message);
        }
    }
}

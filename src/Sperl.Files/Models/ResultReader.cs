using System.Text.Json;

namespace Sperl.Files;

/// <summary>Reads the <c>chances</c> or else the <c>policy</c> of a result, and checks that it fits its model.</summary>
internal sealed class ResultReader(JsonFile file, ModelFile source, CancellationToken cancellation)
{
    // Admits probabilities typed to five decimals, as a finite model does.
    private const double SumTolerance = 1e-5;

    // Probabilities this close are a tie that rounding has broken.
    private const double TieTolerance = 1e-9;

    private readonly ModelOutline outline = source.Outline;
    private readonly FiniteMdp<string, string> model = source.Model;

    public IPolicy<string, string> Read()
    {
        var members = file.Members(file.Root, "the policy file");
        bool hasPolicy = members.TryGetValue("policy", out var policy);
        bool hasChances = members.TryGetValue("chances", out var chances) && chances.ValueKind != JsonValueKind.Null;
        if (!hasPolicy && !hasChances)
        {
            throw file.Refuse(file.Root, "the key 'policy' is missing. Give a saved policy, or a full result in JSON.");
        }

        if (!hasChances)
        {
            var actions = ReadPeriods(policy, (self, entry) => ReadAction(self, file.Name(entry, "an action"), entry));
            return Policy.From(model, (time, state) => At(actions, time)[state]);
        }

        var table = ReadPeriods(chances, ReadChances);
        if (hasPolicy)
            ReadPeriods(policy, (self, entry) => ReadLikeliest(self, entry, At(table, self.Time)[self.State]));
        return Policy.Mixed(model, (time, state) => At(table, time)[state]);
    }

    /// <summary>Under an infinite horizon the last period holds ever after.</summary>
    private static T At<T>(List<T> periods, int time) => periods[Math.Min(time, periods.Count - 1)];

    private List<Dictionary<string, T>> ReadPeriods<T>(JsonElement periods, Func<Self<string>, JsonElement, T> read)
    {
        int count = file.Items(periods, "policy").Count();
        if (model.IsInfinite && count is not (1 or 2))
        {
            throw file.Refuse(
                periods,
                $"the policy has {count} periods. An infinite horizon takes one, or two if the first differs."
            );
        }
        if (!model.IsInfinite && count != model.Horizon)
            throw file.Refuse(periods, $"the policy has {count} periods, and the model has {model.Horizon}.");
        return [.. periods.EnumerateArray().Select((period, time) => ReadPeriod(time, period, read))];
    }

    private Dictionary<string, T> ReadPeriod<T>(int time, JsonElement period, Func<Self<string>, JsonElement, T> read)
    {
        cancellation.ThrowIfCancellationRequested();
        var states = model.States(time).ToHashSet();
        var choices = new Dictionary<string, T>();
        foreach (var (name, entry) in file.Members(period, $"the policy at time {time}"))
        {
            string state = outline.States.Find(name) ?? name;
            if (!states.Contains(state))
            {
                throw file.Refuse(
                    entry,
                    $"the model has no state {Wording.Quote(name)} at time {time}. {Wording.Suggest(name, states)}"
                );
            }
            if (!choices.TryAdd(state, read(new(time, state), entry)))
                throw file.Refuse(entry, $"the state '{state}' is repeated at time {time}.");
        }
        if (states.FirstOrDefault(state => !choices.ContainsKey(state) && model.Actions(time, state).Count > 0) is { } lacking)
            throw file.Refuse(period, $"the policy has no action for state '{lacking}' at time {time}.");
        return choices;
    }

    private string ReadAction(Self<string> self, string typed, JsonElement where)
    {
        var offered = model.Actions(self.Time, self.State);
        if (outline.Actions.Find(typed) is { } action && offered.Contains(action))
            return action;
        string hint = offered.Count == 0 ? "It is absorbing." : Wording.Suggest(typed, offered);
        throw file.Refuse(where, $"at time {self.Time}, state '{self.State}' has no action {Wording.Quote(typed)}. {hint}");
    }

    private (string Action, double Probability)[] ReadChances(Self<string> self, JsonElement entry)
    {
        string what = $"the chances of state '{self.State}' at time {self.Time}";
        (string Action, double Probability)[] chances =
        [
            .. file.Members(entry, what)
                .Select(item => (ReadAction(self, item.Key, item.Value), file.Number(item.Value, "a chance", 0, 1))),
        ];
        double sum = chances.Sum(item => item.Probability);
        return Math.Abs(sum - 1) <= SumTolerance ? chances : throw file.Refuse(entry, $"{what} sum to {sum:G8}, not 1.");
    }

    /// <summary>Refuses a result whose policy was edited and contradicts its chances, since only those are checked.</summary>
    private string ReadLikeliest(Self<string> self, JsonElement entry, (string Action, double Probability)[] chances)
    {
        string action = ReadAction(self, file.Name(entry, "an action"), entry);
        double chance = chances.Where(item => item.Action == action).Sum(item => item.Probability);
        if (chance >= chances.Max(item => item.Probability) - TieTolerance)
            return action;
        throw file.Refuse(
            entry,
            $"at time {self.Time}, '{action}' is not the likeliest action of state '{self.State}' by the chances. "
                + "Remove 'policy' or 'chances', whichever is not to be checked."
        );
    }
}

namespace Sperl.Cli;

/// <summary>Reads the <c>policy</c> field of a result, and checks that it fits its model.</summary>
internal static class PolicyReader
{
    public static IPolicy<string, string> Read(string path, ModelFile source, ReadContext context)
    {
        using var file = new JsonFile(path, context);
        var model = source.Model;
        if (!file.Members(file.Root, "the policy file").TryGetValue("policy", out var periods))
        {
            throw file.Refuse(
                file.Root,
                "the key 'policy' is missing. Give what solve or learn prints with --json and without --summary."
            );
        }

        if (file.Items(periods, "policy").Count() is var count && count != model.Horizon)
            throw file.Refuse(periods, $"the policy has {count} periods, and the model has {model.Horizon}.");

        var table = new List<Dictionary<string, string>>();
        foreach (var (time, period) in periods.EnumerateArray().Index())
        {
            context.Cancellation.ThrowIfCancellationRequested();
            var offers = model.States(time).ToDictionary(state => state, state => model.Actions(time, state));
            table.Add([]);
            foreach (var (name, entry) in file.Members(period, $"the policy at time {time}"))
            {
                string state = source.States.Find(name) ?? name,
                    typed = file.Name(entry, "an action"),
                    action = source.Actions.Find(typed) ?? typed;
                if (!offers.TryGetValue(state, out var actions))
                {
                    throw file.Refuse(
                        entry,
                        $"the model has no state {InputException.Quote(name)} at time {time}. "
                            + $"{InputException.Suggest(name, offers.Keys)}"
                    );
                }

                if (!actions.Contains(action))
                {
                    throw file.Refuse(
                        entry,
                        $"at time {time}, state '{state}' has no action {InputException.Quote(typed)}. "
                            + (actions.Count == 0 ? "It is absorbing." : InputException.Suggest(typed, actions))
                    );
                }
                if (!table[time].TryAdd(state, action))
                    throw file.Refuse(entry, $"the state '{state}' is repeated at time {time}.");
            }
            if (offers.FirstOrDefault(offer => offer.Value.Count > 0 && !table[time].ContainsKey(offer.Key)).Key is { } lacking)
                throw file.Refuse(period, $"the policy has no action for state '{lacking}' at time {time}.");
        }
        return Policy.From(model, (time, state) => table[time][state]);
    }
}

using static System.FormattableString;

namespace Sperl.Files;

public sealed partial class ModelFile
{
    /// <summary>The model with longer states, and the file's own state behind each. Null for a file as it was read.</summary>
    private (FiniteMdp<string, string> Model, Dictionary<string, string> Originals)? extended;

    /// <summary>
    /// The file with states that hold all that a precommitted self's plan depends on. Under a criterion of risk that is the
    /// start, if there are several. Under mean-variance, mean-deviation and mean-CVaR it is also the reward so far, unless the
    /// time and state tell it. A state is then named like <c>low | from high | earned 3</c>. If nothing need be added, it is this
    /// file.
    /// </summary>
    public ModelFile ForCommitment(CancellationToken cancellation = default)
    {
        if (extended is not null || !ScoresRisk)
            return this;
        var summed =
            Outline.Criterion.PlansByTarget && HasRewards(cancellation)
                ? Model.WithRewardSoFar(cancellation: cancellation)
                : null;
        if (summed is not null && Enumerable.Range(0, Horizon).All(time => StateTellsReward(summed, time)))
            summed = null;
        if (summed is null && Model.Starts.Count == 1)
            return this;

        var copy = (ModelFile)MemberwiseClone();
        copy.extended = Extend(summed, cancellation);
        copy.Criterion = Outline.Criterion.Build(Outline.Criterion.Numbers, state => Outline.GammaOf(copy.Original(state)));
        return copy;
    }

    private static bool StateTellsReward(FiniteMdp<(string State, double Earned), string> summed, int time)
    {
        var acting = summed.States(time).Where(state => summed.Actions(time, state).Count > 0).ToList();
        return acting.DistinctBy(state => state.State).Count() == acting.Count;
    }

    private string Original(string state) => extended?.Originals.GetValueOrDefault(state) ?? state;

    private bool HasRewards(CancellationToken cancellation) =>
        Enumerable
            .Range(0, Horizon)
            .SelectMany(Model.States, (time, state) => (Time: time, State: state))
            .Any(self =>
            {
                cancellation.ThrowIfCancellationRequested();
                var outcomes = Model
                    .Actions(self.Time, self.State)
                    .SelectMany(action => Model.Outcomes(self.Time, self.State, action));
                return outcomes.Any(outcome => outcome.Reward != 0);
            });

    /// <param name="summed">The model with the reward so far, or null if only the start is added.</param>
    /// <param name="cancellation">Stops the work.</param>
    private (FiniteMdp<string, string>, Dictionary<string, string>) Extend(
        FiniteMdp<(string State, double Earned), string>? summed,
        CancellationToken cancellation
    )
    {
        var parts = new Dictionary<string, (string State, string Start, double Earned)>();
        string Name(string state, string start, double earned)
        {
            string name =
                state
                + (Model.Starts.Count > 1 ? $" | from {start}" : "")
                + (summed is null ? "" : Invariant($" | earned {earned}"));
            parts[name] = (state, start, earned);
            return name;
        }

        IEnumerable<Outcome<string>> Outcomes(int time, string name, string action)
        {
            var (state, start, earned) = parts[name];
            return summed is null
                ? Model.Outcomes(time, state, action).Select(outcome => outcome with { Next = Name(outcome.Next, start, 0) })
                : summed
                    .Outcomes(time, (state, earned), action)
                    .Select(outcome => new Outcome<string>(
                        Name(outcome.Next.State, start, outcome.Next.Earned),
                        outcome.Probability,
                        outcome.Reward
                    ));
        }

        var model = FiniteMdp.Explore<string, string>(
            Horizon,
            Model.Starts.Select(start => (Name(start.Key, start.Key, 0), start.Value)),
            (time, name) => Model.Actions(time, parts[name].State),
            Outcomes,
            name => Terminal(parts[name].State),
            name => IsAbsorbing(parts[name].State),
            cancellation: cancellation
        );
        return (model, parts.ToDictionary(pair => pair.Key, pair => pair.Value.State));
    }
}

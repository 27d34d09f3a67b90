namespace Sperl;

/// <summary>
/// For a criterion whose R and F depend on the self: what the selves of each earlier time expect of them from a period on. Each
/// tree takes the state and the self's state, and learns from the selves that each step's own episode passed through.
/// </summary>
internal sealed class EarlierSelves<TAction>(VectorModel<TAction> model, Fold fold, Forecaster<TAction> forecaster)
    where TAction : notnull
{
    private readonly double[] input = new double[2 * model.Inputs];

    // By the self's time and the action of the next period.
    private TreeCritic?[][] later = [];

    /// <summary>
    /// A self's sum of R and F from a step on, and for a self of time 0 how each held-out group would change it.
    /// </summary>
    /// <returns>Whether anything is known of it.</returns>
    public bool TrySum(in LoggedStep<Vec> step, int time, Self<Vec> self, Span<double> sums)
    {
        sums.Clear();
        if (forecaster.PayoffAfter(step) is { } payoff)
        {
            sums[0] = model.Preferences.Terminal(self, step.Next, payoff);
        }
        else
        {
            if (forecaster.Choose(step.Next) is not (>= 0 and int action) || later[self.Time][action] is not { } tree)
                return false;
            step.Next.CopyTo(input);
            self.State.CopyTo(input.AsSpan(model.Inputs));
            tree.Predict(input, sums[..OutputsFor(self.Time)]);
        }
        sums[0] += model.Preferences.Reward(self, new(time, step.State, model.Actions[step.Action], step.Reward));
        return true;
    }

    public void Step(int time)
    {
        var current = new TreeCritic?[time][];
        for (int selfTime = 0; selfTime < time; selfTime++)
        {
            var samples = Array.ConvertAll(model.SamplesAt(time), steps => SamplesOf(steps, time, selfTime));
            var trees = current[selfTime] = new TreeCritic?[samples.Length];
            (int, int) tracked = OutputsFor(selfTime) > 1 ? (0, 1) : (1, 0);
            model.Workers.For(samples.Length, action =>
                trees[action] = samples[action].Learned is [] ? null : new(samples[action], [0], tracked)
            );
        }
        later = current;
    }

    private int OutputsFor(int selfTime) => selfTime == 0 ? 1 + fold.HeldOutGroups : 1;

    private CriticSamples SamplesOf(int[] steps, int time, int selfTime)
    {
        var (width, outputs) = (model.Inputs, OutputsFor(selfTime));
        var data = new TreeInputs(2 * width, new double[steps.Length * 2 * width], new int[steps.Length]);
        double[] targets = new double[steps.Length * outputs];
        int[] groups = new int[steps.Length];
        for (int i = 0; i < steps.Length; i++)
        {
            // If the episode began later than the self, its first state stands in.
            ref readonly var step = ref model.Steps.All[steps[i]];
            var path = model.Steps.Log.Episodes[step.Episode].Steps;
            var self = new Self<Vec>(selfTime, path[Math.Clamp(selfTime - path[0].Time, 0, step.Time - path[0].Time)].State);
            groups[i] = TrySum(step, time, self, targets.AsSpan(i * outputs, outputs)) ? step.Group : -1;
            step.State.CopyTo(data.Inputs.AsSpan(i * 2 * width));
            self.State.CopyTo(data.Inputs.AsSpan((i * 2 + 1) * width));
            data.Lags[i] = step.Time - time;
        }
        return new(data, groups, targets, fold);
    }
}

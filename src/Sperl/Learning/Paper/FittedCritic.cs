namespace Sperl;

/// <summary>
/// The critic of the paper's Algorithm 5, for any criterion: UPDATE-r, -f and -g (Algorithms 6 to 8). Each period fits the
/// outlook of a state and action, which is g for lambdas. If R or F is personal it also fits h = Σₘ r + f, for the acting self
/// and for the self of each earlier time. Every target is one real step, followed by the next period's fit under its current
/// actor.
/// </summary>
/// <param name="simulator">Gives the horizon.</param>
/// <param name="preferences">The criterion.</param>
/// <param name="prototype">What every table starts from.</param>
/// <param name="act">The current policy, as the batch encodes actions. It is null in an absorbing state.</param>
/// <param name="decode">The user's action behind an encoded one.</param>
/// <param name="finiteActions">Whether an action is a number that picks its own function, and is negative for none.</param>
internal sealed class FittedCritic<TAction>(
    ISimulator<Vec, TAction> simulator,
    Preferences<Vec, TAction> preferences,
    IApproximator prototype,
    Func<int, Vec, Vec?> act,
    Func<Vec, TAction> decode,
    bool finiteActions
)
{
    // w(t; g). Its last output is the acting self's h, if there is one.
    private readonly Regression[] own = [.. Enumerable.Range(0, simulator.Horizon).Select(_ => new Regression(prototype))];

    // w(t, τ, ·; r) and w(t, τ; f) in one, for τ < t. The self's state y is a further input.
    private readonly Dictionary<(int Time, int SelfTime), Regression> earlier = [];
    private readonly int sumWidth = preferences.IsPersonal ? 1 : 0;
    private readonly double[] prediction = new double[preferences.Width(simulator.Horizon) + 1];
    private readonly Func<int, Vec, bool> isAbsorbing = simulator.Absorption();
    private double[] input = [];

    /// <summary>G(g) + h. This is the target of UPDATE-Q (Algorithm 9), telescoped, so Q needs no weights of its own.</summary>
    public double Q(int time, Vec state, Vec action)
    {
        var predicted = Predict(time, state, action);
        double sum = preferences.IsPersonal ? predicted[^1] : 0;
        return preferences.Score(new(time, state), predicted[..^sumWidth]) + sum;
    }

    /// <summary>Refits one period's functions. The rate is the paper's α.</summary>
    public void Update(int time, Batch batch, double rate)
    {
        var transitions = Transitions(time, batch);
        for (int selfTime = 0; selfTime < EarlierTimes(time); selfTime++)
            UpdateEarlierSelf(time, selfTime, batch, transitions, rate);
        UpdateActingSelf(time, transitions, rate);
    }

    /// <summary>Whether an episode of a continuous simulator has been absorbed by this time.</summary>
    public bool HasEnded(Batch batch, int episode, int time)
    {
        for (int then = 0; then <= time; then++)
        {
            if (isAbsorbing(then, Vec.Of(batch.State(episode, then))))
                return true;
        }
        return false;
    }

    public void Serialise(Archive archive)
    {
        for (int time = 0; time < own.Length; time++)
        {
            own[time].Serialise(archive);
            for (int self = 0; self < EarlierTimes(time); self++)
                Earlier(time, self).Serialise(archive);
        }
    }

    /// <summary>The mini-batch of one period, without the episodes that have been absorbed.</summary>
    private List<Transition> Transitions(int time, Batch batch)
    {
        var transitions = new List<Transition>(batch.Count);
        for (int episode = 0; episode < batch.Count; episode++)
        {
            var action = Vec.Of(batch.Action(episode, time));
            if (finiteActions ? action[0] < 0 : HasEnded(batch, episode, time))
                continue;
            var state = Vec.Of(batch.State(episode, time));
            var step = new Step<Vec, TAction>(time, state, decode(action), batch.Reward(episode, time));
            var next = Vec.Of(batch.State(episode, time + 1));
            bool goesOn = time + 1 < simulator.Horizon && !isAbsorbing(time + 1, next);
            Vec? nextAction = goesOn ? act(time + 1, next) : null;
            transitions.Add(new(episode, step, action, next, nextAction, batch.TerminalPayoff(episode)));
        }
        return transitions;
    }

    /// <summary>UPDATE-r and UPDATE-f for one τ before t, where y is the state that the same episode was in at τ.</summary>
    private void UpdateEarlierSelf(int time, int selfTime, Batch batch, List<Transition> transitions, double rate)
    {
        var regression = Earlier(time, selfTime);
        foreach (var transition in transitions)
        {
            var self = new Self<Vec>(selfTime, Vec.Of(batch.State(transition.Episode, selfTime)));
            double target = SumTarget(self, transition);
            regression.Add(KeyOf(transition.Action), InputOf(transition.Step.State, transition.Action, self.State), [target]);
        }
        regression.Fit(rate);
    }

    /// <summary>UPDATE-g, together with UPDATE-r and UPDATE-f for τ = t, where y is the state itself.</summary>
    private void UpdateActingSelf(int time, List<Transition> transitions, double rate)
    {
        var targets = transitions.ConvertAll(ActingSelfTarget);
        FitActingSelf(time, transitions, targets, rate);
        if (!preferences.HasSpread)
            return;

        // A variance is fitted to squared distances from the fitted mean, which are far less noisy than squares.
        foreach (var (transition, target) in transitions.Zip(targets))
            preferences.Centre(target, Predict(time, transition.Step.State, transition.Action));
        own[time].Undo();
        FitActingSelf(time, transitions, targets, rate);
    }

    private void FitActingSelf(int time, List<Transition> transitions, List<double[]> targets, double rate)
    {
        foreach (var (transition, target) in transitions.Zip(targets))
            own[time].Add(KeyOf(transition.Action), InputOf(transition.Step.State, transition.Action, self: default), target);
        own[time].Fit(rate);
    }

    /// <summary>The target ξ of g, followed by that of the acting self's h.</summary>
    private double[] ActingSelfTarget(Transition transition)
    {
        int time = transition.Step.Time;
        Span<double> later = transition.NextAction is { } nextAction
            ? Predict(time + 1, transition.Next, nextAction)[..^sumWidth]
            : preferences.OutlookOfWaiting(new(time + 1, transition.Next), simulator.Horizon, transition.Payoff);
        double[] target = new double[preferences.Width(time) + sumWidth];
        preferences.Prepend(time, transition.Step.Reward, later, target);
        if (preferences.IsPersonal)
            target[^1] = SumTarget(new(time, transition.Step.State), transition);
        return target;
    }

    /// <summary>The targets ξ of r and f, summed: this step's R, and then the next period's h or, at the end, F.</summary>
    private double SumTarget(Self<Vec> self, Transition transition)
    {
        Span<double> later = [0];
        if (transition.NextAction is { } nextAction)
        {
            var regression = Earlier(transition.Step.Time + 1, self.Time);
            regression.Predict(KeyOf(nextAction), InputOf(transition.Next, nextAction, self.State), later);
        }
        else
        {
            later[0] = preferences.Terminal(self, transition.Next, transition.Payoff);
        }
        return preferences.Reward(self, transition.Step) + later[0];
    }

    private Span<double> Predict(int time, Vec state, Vec action)
    {
        var predicted = prediction.AsSpan(0, preferences.Width(time) + sumWidth);
        own[time].Predict(KeyOf(action), InputOf(state, action, self: default), predicted);
        return predicted;
    }

    /// <summary>How many earlier times have an h of their own.</summary>
    private int EarlierTimes(int time) => preferences.IsPersonal ? time : 0;

    private Regression Earlier(int time, int selfTime)
    {
        if (!earlier.TryGetValue((time, selfTime), out var regression))
        {
            regression = new(prototype);
            earlier[(time, selfTime)] = regression;
        }
        return regression;
    }

    private int KeyOf(Vec action) => finiteActions ? (int)action[0] : 0;

    /// <summary>(x, u, y), in a buffer that the next call overwrites.</summary>
    private ReadOnlySpan<double> InputOf(Vec state, Vec action, Vec self)
    {
        action = finiteActions ? default : action;
        int length = state.Length + action.Length + self.Length;
        if (input.Length < length)
            input = new double[length];
        state.CopyTo(input);
        action.CopyTo(input.AsSpan(state.Length));
        self.CopyTo(input.AsSpan(state.Length + action.Length));
        return input.AsSpan(0, length);
    }

    /// <summary>
    /// One step of an episode, with the action as encoded. The next action is the policy's, and null at an end.
    /// </summary>
    private sealed record Transition(int Episode, Step<Vec, TAction> Step, Vec Action, Vec Next, Vec? NextAction, double Payoff);
}

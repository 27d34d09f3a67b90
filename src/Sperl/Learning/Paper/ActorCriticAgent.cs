namespace Sperl;

/// <summary>
/// The updates of the paper's Algorithm 5, the deterministic actor-critic, for any problem. The paper moves θ along the critic's
/// gradient. Here the action takes a Newton step on the critic in each state of the batch, no longer than exploration reaches,
/// and the actor is refitted to the results. Scaling by curvature leaves no learning rate to tune.
/// The critic remembers little and the actor does the averaging: a critic that mixed the episodes of different policies would
/// read their random numbers as an effect of the action.
/// </summary>
internal sealed class ActorCriticAgent : IActorCriticAgent<ActorPolicy>, IArchived
{
    // The paper's α, by trial.
    private const double CriticRate = 0.5;

    // An action of this size counts as divergence. A double can hardly add 1 to it.
    private const double RunawayAction = 1e15;

    // The actor's targets carry no noise of their own, so a sample of the states is enough.
    private const int ActorStates = 800;

    // By trial. The default radius is the width of the bounds over the first, or else the second times the action's size.
    private const int RadiiPerWidth = 10;
    private const double RelativeRadius = 0.75;

    // Central differences step by the radius over this, by trial.
    private const int ProbesPerRadius = 20;

    // A rise below this share of Q is rounding error.
    private const double FlatRise = 1e-12;

    private readonly IContinuousSimulator simulator;
    private readonly ActorCriticOptions options;
    private readonly FittedCritic<Vec> critic;
    private readonly IApproximator actorPrototype;
    private readonly IApproximator?[] actors;
    private readonly PeriodActors current;
    private readonly KestenRate[] rates;

    public ActorCriticAgent(IContinuousSimulator simulator, Criterion criterion, ActorCriticOptions options)
    {
        int horizon = Require.Horizon(simulator.Horizon);
        this.simulator = simulator;
        this.options = options;
        actorPrototype = options.Actor.OnThreads(options.MaxThreads);
        actors = new IApproximator?[horizon];
        rates = [.. Enumerable.Range(0, horizon).Select(_ => new KestenRate())];
        current = new(simulator.Bounds, actors);
        var preferences = criterion.Bind<Vec, Vec>(horizon).RequireCritic("The paper's actor-critic");
        critic = new(
            simulator,
            preferences,
            options.Critic.OnThreads(options.MaxThreads),
            (time, state) => current.Act(time, state),
            action => action,
            finiteActions: false
        );
    }

    public double StartValue { get; private set; }

    public IEnumerable<string> Warnings
    {
        get
        {
            int periods = rates.Count(period => !period.HasSettled);
            if (periods > 0)
            {
                yield return $"The actor has not settled in {periods} of {rates.Length} periods. "
                    + "Train for longer or in smaller batches, or use richer features.";
            }
        }
    }

    public double ValueTo(Self<Vec>[] selves) =>
        actors[0] is null ? double.NaN : selves.Average(self => critic.Q(0, self.State, current.Act(0, self.State)));

    /// <summary>Explores within λ of the actor's action, where Algorithm 5 has ε-greedy.</summary>
    public Vec Explore(int time, Vec state, ReadOnlySpan<double> noise)
    {
        Vec planned = current.Act(time, state);
        var (low, high) = simulator.Bounds(time, state);
        if (planned.Length != noise.Length)
            return planned;
        Span<double> action = stackalloc double[noise.Length];

        // Five cosines at even phases have the same first four moments in every group, so the shocks that a group shares cannot
        // pass for a slope or a curvature.
        for (int i = 0; i < action.Length; i++)
        {
            double deviation = Radius(planned[i], low[i], high[i]) * double.CosPi(noise[i]);
            action[i] = Math.Clamp(planned[i] + deviation, low[i], high[i]);
        }
        return Vec.Of(action);
    }

    public void UpdateCritic(int time, Batch batch) => critic.Update(time, batch, CriticRate);

    /// <summary>The update of θ(t): improve the action in each state, then move the actor toward the improved actions.</summary>
    public void UpdateActor(int time, Batch batch)
    {
        Vec[] states = SampleStates(time, batch);
        if (states.Length == 0)
            return;
        List<double> inputs = [];
        List<double> targets = [];
        double[] drift = new double[batch.Action(0, time).Length];
        double escapingShare = 0;
        foreach (Vec state in states)
        {
            ActionStep[] steps = ImproveAction(time, state);
            inputs.AddRange(state);
            for (int i = 0; i < steps.Length; i++)
            {
                targets.Add(steps[i].Target);
                drift[i] += steps[i].Drift / states.Length;
            }
            if (Array.Exists(steps, step => step.IsEscaping))
                escapingShare += 1.0 / states.Length;
        }

        rates[time].Record(drift, isEscaping: escapingShare > 0.5);
        var actor = actors[time] ?? actorPrototype;
        actors[time] = actor.CheckedFit([.. inputs], [.. targets], states.Length, rates[time].Rate);
        if (time == 0)
            StartValue = states.Average(state => critic.Q(0, state, current.Act(0, state)));
    }

    public ActorPolicy Snapshot()
    {
        int time = Array.FindLastIndex(rates, period => period.IsRunningAway);
        if (time >= 0)
            throw Runaway(time);
        return new(current with { Actors = [.. actors] }, actors.Length);
    }

    public void Serialise(Archive archive)
    {
        StartValue = archive.Value(StartValue);
        critic.Serialise(archive);
        for (int time = 0; time < actors.Length; time++)
        {
            actors[time] = archive.Function(actors[time], actorPrototype);
            rates[time].Serialise(archive);
        }
    }

    private static DivergenceException Runaway(int time) =>
        new(
            $"Training diverged: the action at time {time} keeps growing, as it does when more is always better. "
                + "Bound the action, or check the sign of the criterion's penalty."
        );

    private Vec[] SampleStates(int time, Batch batch)
    {
        int stride = 1 + batch.Count / ActorStates;
        List<Vec> states = [];
        for (int episode = 0; episode < batch.Count; episode += stride)
        {
            if (!critic.HasEnded(batch, episode, time))
                states.Add(Vec.Of(batch.State(episode, time)));
        }
        return [.. states];
    }

    /// <summary>Steps each component of the actor's action in turn, from where the earlier components have moved to.</summary>
    private ActionStep[] ImproveAction(int time, Vec state)
    {
        var (low, high) = simulator.Bounds(time, state);
        double[] action = [.. current.Act(time, state)];
        var steps = new ActionStep[action.Length];
        for (int i = 0; i < action.Length; i++)
        {
            double from = action[i];
            double radius = Radius(from, low[i], high[i]);
            double step = NewtonStep(time, state, action, i, radius);
            action[i] = Math.Clamp(from + step, low[i], high[i]);
            if (!(Math.Abs(action[i]) < RunawayAction))
                throw Runaway(time);

            double drift = radius > 0 ? (action[i] - from) / radius : 0;
            double boundAhead = step > 0 ? high[i] : low[i];
            bool isEscaping = Math.Abs(step) == radius && step * from > 0 && double.IsInfinity(boundAhead);
            steps[i] = new(from + step, drift, isEscaping);
        }
        return steps;
    }

    /// <summary>The paper's λ: how far exploration and one update may move an action.</summary>
    private double Radius(double action, double low, double high) =>
        options.Radius
        ?? (double.IsFinite(high - low) ? (high - low) / RadiiPerWidth : Math.Max(1, Math.Abs(action)) * RelativeRadius);

    /// <summary>The paper's ∇ᵤQ over the curvature, by central differences. Where Q is not concave, λ uphill.</summary>
    private double NewtonStep(int time, Vec state, double[] action, int component, double radius)
    {
        double centre = action[component];
        double probe = radius / ProbesPerRadius;
        double At(double shift)
        {
            action[component] = centre + shift;
            return critic.Q(time, state, Vec.Of(action));
        }

        double up = At(probe);
        double down = At(-probe);
        double here = At(0);
        double rise = (up - down) / 2;
        double bend = 2 * here - up - down;
        if (!double.IsFinite(rise + bend))
            throw Runaway(time);
        if (Math.Abs(rise) <= FlatRise * Math.Abs(here))
            return 0;
        return bend > 0 ? Math.Clamp(probe * rise / bend, -radius, radius) : Math.Sign(rise) * radius;
    }

    /// <summary>The step of one component of an action.</summary>
    /// <param name="Target">It may pass a bound, so that a smooth actor, once clamped, can lie on the bound exactly.</param>
    /// <param name="Drift">The move within the bounds, as a share of the radius.</param>
    /// <param name="IsEscaping">Whether the step is of full length, away from zero and toward no bound.</param>
    private readonly record struct ActionStep(double Target, double Drift, bool IsEscaping);
}

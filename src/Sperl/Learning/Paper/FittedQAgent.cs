namespace Sperl;

/// <summary>
/// Q-learning with function approximation (the paper's section 4.2), as an agent of Algorithm 5's loop whose actor is the argmax.
/// It also shows the loop a simulator whose action is one number: the id of the user's action, or −1 in an absorbing state.
/// </summary>
internal sealed class FittedQAgent<TAction> : IActorCriticAgent<GreedyPolicy<TAction>>, IContinuousSimulator, IArchived
    where TAction : notnull
{
    // The weight of a batch in the fit of Q, by trial.
    private const double QRate = 0.5;

    // By trial. The chance of a random action falls by one over this many episodes, until it reaches its final value.
    private const double ExplorationEpisodes = 30_000;
    private const double FinalExploration = 0.3;

    private readonly IDiscreteSimulator<Vec, TAction> simulator;
    private readonly FittedQOptions options;
    private readonly Numbering<TAction> ids = new();
    private readonly Preferences<Vec, TAction> preferences;
    private readonly FittedCritic<TAction> critic;

    // The policy holds Q itself, not the critic's outlooks, so that it can be saved without its criterion.
    private readonly Regression[] scores;
    private readonly Dictionary<TAction, IApproximator>[] q;
    private readonly PeriodScores<TAction> current;

    // The chance ε of a random action.
    private double exploration;
    private bool isAbsorbed;

    public FittedQAgent(IDiscreteSimulator<Vec, TAction> simulator, Criterion criterion, FittedQOptions options)
    {
        this.simulator = simulator;
        this.options = options;
        Horizon = Require.Horizon(simulator.Horizon);
        var prototype = options.Critic.OnThreads(options.MaxThreads);
        scores = [.. Enumerable.Range(0, Horizon).Select(_ => new Regression(prototype))];
        q = Array.ConvertAll(scores, _ => new Dictionary<TAction, IApproximator>());
        current = new(simulator.Actions, q);
        preferences = criterion.Bind<Vec, TAction>(Horizon).RequireCritic("The paper's fitted Q-learning");
        critic = new(simulator, preferences, prototype, Greedy, id => ids[(int)id[0]], finiteActions: true);
        ScheduleExploration(0);
    }

    public int Horizon { get; }

    public double StartValue { get; private set; }

    public Vec Reset(Random random) => simulator.Reset(random);

    public (Vec Low, Vec High) Bounds(int time, Vec state) => (-1, int.MaxValue);

    public (Vec Next, double Reward) Step(int time, Vec state, Vec action, Random random) =>
        action[0] < 0 ? (state, 0) : simulator.Step(time, state, ids[(int)action[0]], random);

    public double Terminal(Vec state) => simulator.Terminal(state);

    /// <summary>ε-greedy. One uniform number decides both whether to explore and which action to try.</summary>
    public Vec Explore(int time, Vec state, ReadOnlySpan<double> noise)
    {
        var actions = simulator.Actions(time, state);
        isAbsorbed = actions.Count == 0 || (isAbsorbed && time > 0);
        if (isAbsorbed)
            return -1;
        if (Math.Abs(noise[0]) >= exploration)
            return ids.Add(current.Act(time, state));
        double uniform = (noise[0] / exploration + 1) / 2;
        return ids.Add(actions[Math.Min(actions.Count - 1, (int)(uniform * actions.Count))]);
    }

    // The rate 3 / (l + 2) weighs iteration l by about l², which forgets the first policies and still averages most of the data.
    public void UpdateCritic(int time, Batch batch) => critic.Update(time, batch, 3.0 / (batch.Iteration + 2));

    /// <summary>The policy is the argmax of the fitted Q, so refitting Q improves it.</summary>
    public void UpdateActor(int time, Batch batch)
    {
        UpdateQ(time, batch);
        Publish(time);
        if (time > 0)
            return;
        var starts = Enumerable.Range(0, batch.Count).Select(episode => new Self<Vec>(0, Vec.Of(batch.State(episode, 0))));
        StartValue = ValueTo([.. starts]);
        ScheduleExploration((long)batch.Iteration * options.BatchSize);
    }

    public double ValueTo(Self<Vec>[] selves) =>
        selves.Average(self =>
            simulator.Actions(0, self.State).Count == 0
                ? preferences.ScoreOfWaiting(self, Horizon, simulator.Terminal(self.State))
                : current.Best(0, self.State).Value
        ) ?? 0;

    public GreedyPolicy<TAction> Snapshot() =>
        new(current with { Q = Array.ConvertAll(q, period => new Dictionary<TAction, IApproximator>(period)) }, Horizon);

    public void Serialise(Archive archive)
    {
        StartValue = archive.Value(StartValue);
        archive.Serialise(ref exploration);
        archive.Serialise(ids);
        critic.Serialise(archive);
        for (int time = 0; time < Horizon; time++)
        {
            scores[time].Serialise(archive);
            Publish(time);
        }
    }

    /// <summary>UPDATE-Q (Algorithm 9), with the critic's G(g) + h as the target.</summary>
    private void UpdateQ(int time, Batch batch)
    {
        for (int episode = 0; episode < batch.Count; episode++)
        {
            int id = (int)batch.Action(episode, time)[0];
            if (id < 0)
                continue;
            var state = batch.State(episode, time);
            double target = critic.Q(time, Vec.Of(state), id);
            scores[time].Add(id, state, [target]);
        }
        scores[time].Fit(QRate);
    }

    /// <summary>Hands a period's fitted Q to the policy.</summary>
    private void Publish(int time)
    {
        foreach (var (id, function) in scores[time].Fits)
            q[time][ids[id]] = function;
    }

    private Vec? Greedy(int time, Vec state) =>
        simulator.Actions(time, state).Count == 0 ? null : (Vec?)ids.Add(current.Act(time, state));

    private void ScheduleExploration(long episodes) =>
        exploration = options.Exploration is { } schedule
            ? Require.Between(schedule(episodes), 0, 1, nameof(options.Exploration))
            : Math.Max(FinalExploration, 1 - episodes / ExplorationEpisodes);
}

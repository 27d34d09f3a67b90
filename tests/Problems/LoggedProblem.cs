namespace Sperl.Tests;

/// <summary>What a learner made of one log, and what its policy is really worth.</summary>
internal sealed record Lesson(double Truth, ValueEstimate? Value, ValueEstimate? LoggerValue, IReadOnlyList<string> Warnings)
{
    public bool IsCovered => Value?.Interval is var (low, high) && low - 1e-9 <= Truth && Truth <= high + 1e-9;

    public static Lesson Of<TPolicy>(Training<TPolicy> training, Func<TPolicy, double> truth) =>
        new(truth(training.Policy), training.Value, training.LoggerValue, training.Warnings);
}

/// <summary>A kind of log with exact answers. The learner sees nothing but the episodes.</summary>
/// <param name="Name">For tables.</param>
/// <param name="Episodes">The usual size of the log.</param>
/// <param name="Equilibrium">The first self's value in the equilibrium.</param>
/// <param name="Logger">Its value under the logger's behaviour.</param>
/// <param name="Learn">Draws a log of so many episodes from a seed, and learns from it.</param>
internal sealed record LoggedProblem(string Name, int Episodes, double Equilibrium, double Logger, Func<int, int, Lesson> Learn);

/// <summary>A finite model, and a logger who plays its equilibrium apart from a share of random actions.</summary>
internal sealed class NoisyLogger<TState>
    where TState : notnull
{
    private readonly double randomShare;
    private readonly Solution<TState, int> best;
    private readonly Dictionary<(int, TState), (int Best, (int Action, Outcome<TState>[] Outcomes)[] Options)> nodes = [];

    public NoisyLogger(FiniteMdp<TState, int> model, Criterion criterion, double randomShare)
    {
        this.randomShare = randomShare;
        Model = model;
        Criterion = criterion;
        best = BackwardPolicyIteration.Solve(model, criterion);
        for (int time = 0; time < model.Horizon; time++)
        {
            foreach (var (state, action) in best.Policy.At(time))
            {
                nodes[(time, state)] = (
                    action,
                    [.. model.Actions(time, state).Select(each => (each, model.Outcomes(time, state, each).ToArray()))]
                );
            }
        }
    }

    public FiniteMdp<TState, int> Model { get; }

    public Criterion Criterion { get; }

    /// <summary>The deviation of normal noise on each logged reward. The model has the means, so it suits linear criteria.</summary>
    public double Noise { get; init; }

    public EpisodeLog<TLogged, int> Log<TLogged>(int episodes, int seed, Func<TState, TLogged> show)
        where TLogged : notnull
    {
        var random = new Random(seed);
        return new(Model.Horizon, Enumerable.Range(0, episodes).Select(_ => Play(random, show)));
    }

    public LoggedProblem AsTable(string name, int episodes) =>
        new(name, episodes, best.StartValue, LoggerValue(), (count, seed) =>
            Lesson.Of(QLearning.Train(Log(count, seed, state => state), Criterion), policy => ValueOf(policy.Act))
        );

    public LoggedProblem AsVectors(string name, int episodes, Func<TState, Vec> show) =>
        new(name, episodes, best.StartValue, LoggerValue(), (count, seed) =>
            Lesson.Of(FittedQLearning.Train(Log(count, seed, show), Criterion, new() { MaxThreads = 1 }), policy =>
                ValueOf((time, state) => policy.Act(time, show(state)))
            )
        );

    /// <summary>In a state that the log never met, the model's first action is taken.</summary>
    public double ValueOf(Func<int, TState, int> act)
    {
        int ActOrFirst(int time, TState state)
        {
            try
            {
                return act(time, state);
            }
            catch (ModelException)
            {
                return Model.Actions(time, state)[0];
            }
        }
        return PolicyEvaluation.Evaluate(Model, Criterion, Policy.From(Model, ActOrFirst)).StartValue;
    }

    /// <summary>The value of a model with one action, whose outcomes include the logger's own dice.</summary>
    private double LoggerValue()
    {
        IEnumerable<Outcome<(int, TState)>> Outcomes(int time, TState state)
        {
            var (usual, options) = nodes[(time, state)];
            var mixed =
                from option in options
                from outcome in option.Outcomes
                let chance = randomShare / options.Length + (option.Action == usual ? 1 - randomShare : 0)
                select new Outcome<(int, TState)>((time + 1, outcome.Next), chance * outcome.Probability, outcome.Reward);
            return mixed;
        }
        var played = FiniteMdp.Explore(
            Model.Horizon,
            (Time: 0, State: Model.Start),
            node => Enumerable.Range(0, nodes.ContainsKey(node) ? 1 : 0),
            (node, _) => Outcomes(node.Time, node.State),
            node => Model.Terminal(node.State),
            absorbing: node => node.Time < Model.Horizon && !nodes.ContainsKey(node)
        );
        return BackwardPolicyIteration.Solve(played, Criterion).StartValue;
    }

    private Episode<TLogged, int> Play<TLogged>(Random random, Func<TState, TLogged> show)
    {
        var steps = new List<Step<TLogged, int>>();
        TState state = Model.Start;
        for (int time = 0; nodes.TryGetValue((time, state), out var node); time++)
        {
            var (action, outcomes) =
                random.NextDouble() < randomShare
                    ? node.Options[random.Next(node.Options.Length)]
                    : Array.Find(node.Options, option => option.Action == node.Best);
            double draw = random.NextDouble();
            int drawn = 0;
            while (drawn + 1 < outcomes.Length && (draw -= outcomes[drawn].Probability) > 0)
                drawn++;
            double noise = Noise == 0 ? 0 : MathNet.Numerics.Distributions.Normal.Sample(random, 0, Noise);
            steps.Add(new(time, show(state), action, outcomes[drawn].Reward + noise));
            state = outcomes[drawn].Next;
        }
        return new(steps, show(state), Model.Terminal(state));
    }
}

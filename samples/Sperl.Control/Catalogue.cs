namespace Sperl.Control;

/// <summary>Every problem, the one call that learns it, and how the answer is judged.</summary>
internal static class Catalogue
{
    private static readonly Criterion Undiscounted = Criterion.Discounted(Discount.Exponential(1));
    private static readonly Criterion Exponential = Criterion.Discounted(Discount.Exponential(0.99));
    private static readonly Criterion PresentBias = Criterion.Discounted(Discount.QuasiHyperbolic(beta: 0.6, delta: 0.99));

    public static IReadOnlyList<Exercise> All { get; } =
    [
        Continuous("portfolio", new Portfolio(), 0.03),
        Continuous("regulator-1", new Regulator(size: 1, horizon: 10), 0.01),
        Continuous("regulator-4", new Regulator(size: 4, horizon: 10), 0.02),
        Continuous("regulator-8", new Regulator(size: 8, horizon: 10), 0.03),
        Continuous("regulator-8-long", new Regulator(size: 8, horizon: 50), 0.03),
        Continuous("log-saving", new LogSaving(), 0.02),
        Continuous("liquidation", new Liquidation(), 0.02),
        Continuous("mean-deviation", new RiskyBets(RiskMeasure.Deviation), 0.03),
        Continuous("mean-deviation-lambdas", new RiskyBets(RiskMeasure.DeviationAsLambdas), 0.03),
        Continuous("mean-cvar", new RiskyBets(RiskMeasure.Cvar), 0.05),
        new("casino", Target.Share("error in stakes", 0.02), effort =>
        {
            var casino = new Casino(Horizon: 5, WinChance: 0.72, Criterion.Prospect(0.95, 0.5, 1.5));
            var training = effort.Time(() =>
                FittedQLearning.Train(casino.Simulator, casino.Criterion, effort.Of(new FittedQOptions()))
            );
            return effort.Result(training, casino.ErrorOf(training.Policy));
        }),
        new("casino-table", Target.Share("error in stakes", 0.02), effort =>
        {
            var casino = new Casino(Horizon: 20, WinChance: 0.6, Criterion.Prospect(0.88, 0.65, 2.25));
            var training = effort.Time(() =>
                QLearning.Train(casino.Simulator, casino.Criterion, effort.Of(new QLearningOptions()))
            );
            return effort.Result(training, casino.ErrorOf(training.Policy));
        }),
        Continuous("log-saving-budget", new LogSaving(Horizon: 5), 0.006, new() { Episodes = 20_000, BatchSize = 500 }),
        Orders(new Inventory()),
        Put(new AmericanPut()),
        Call(new MaxCall(Assets: 5), published: 26.15),
        Call(new MaxCall(Assets: 10), published: 38.3),
        new("cart-pole", new("steps", 195), effort =>
        {
            var simulator = new CartPole(horizon: 200).Simulator;
            var training = effort.Time(() => FittedQLearning.Train(simulator, Undiscounted, effort.Of(new FittedQOptions())));
            return effort.Result(training, PolicyEvaluation.Estimate(simulator, Undiscounted, training.Policy, 1000).Value);
        }),
        Tabular("frozen-lake", () => FrozenLake.Model(), Exponential, 0.02),
        Tabular("frozen-lake-beta-delta", () => FrozenLake.Model(), PresentBias, 0.02),
        Tabular("taxi", () => Taxi.Model(), Exponential, 0.01),
        new("pendulum-chain", Target.Share("deviation gain", 0.01), effort =>
        {
            var chain = new PendulumChain();
            var training = effort.Time(() =>
                ActorCritic.Train(chain.Simulator, chain.Criterion, effort.Of(new ActorCriticOptions()))
            );
            return effort.Result(training, chain.GainOf(training.Policy));
        }),
        new("regulator-4-environment", Target.Share("error of actions", 0.05), effort =>
        {
            var regulator = new Regulator(size: 4, horizon: 10);
            var options = effort.Of(new ActorCriticOptions());
            var training = effort.Time(() =>
                ActorCritic.Train(() => new SimulatorEnvironment(regulator.Simulator), regulator.Criterion, options)
            );
            return effort.Result(training, regulator.ErrorOf(training.Policy));
        }),
    ];

    private static Exercise Continuous(
        string name,
        IContinuousProblem problem,
        double target,
        ActorCriticOptions? options = null
    ) => new(name, Target.Share("error of actions", target), effort =>
        {
            var training = effort.Time(() =>
                ActorCritic.Train(problem.Simulator, problem.Criterion, effort.Of(options ?? new()))
            );
            return effort.Result(training, problem.ErrorOf(training.Policy));
        });

    private static Exercise Orders(Inventory shop) => new("inventory", Target.Share("error of value", 0.03), effort =>
        {
            var training = effort.Time(() =>
                ActorCritic.Train(shop.Simulator, shop.Criterion, effort.Of(new ActorCriticOptions()))
            );
            return effort.Result(training, Math.Abs(shop.Value(training.Policy) / shop.Value() - 1));
        });

    private static Exercise Call(MaxCall call, double published) =>
        new($"max-call-{call.Assets}", Target.Share("error of value", 0.01), effort =>
        {
            // These give a standard error of about 0.1 %.
            const int Paths = 400_000;
            var training = effort.Time(() =>
                FittedQLearning.Train(call.Simulator, call.Criterion, effort.Of(new FittedQOptions()))
            );
            return effort.Result(
                training,
                1 - PolicyEvaluation.Estimate(call.Simulator, call.Criterion, training.Policy, Paths).Value / published
            );
        });

    private static Exercise Put(AmericanPut put) => new("american-put", Target.Share("error of value", 0.005), effort =>
        {
            var training = effort.Time(() =>
                FittedQLearning.Train(put.Simulator, put.Criterion, effort.Of(new FittedQOptions()))
            );
            return effort.Result(training, 1 - put.Value(training.Policy) / put.Value());
        });

    private static Exercise Tabular<TState, TAction>(
        string name,
        Func<FiniteMdp<TState, TAction>> build,
        Criterion criterion,
        double target
    )
        where TState : notnull
        where TAction : notnull => new(name, Target.Share("error of value", target), effort =>
        {
            var model = build();
            var training = effort.Time(() => QLearning.Train(model, criterion, effort.Of(new QLearningOptions())));
            double learned = PolicyEvaluation.Evaluate(model, criterion, training.Policy).StartValue;
            double exact = BackwardPolicyIteration.Solve(model, criterion).StartValue;
            return effort.Result(training, Math.Abs(learned / exact - 1));
        });
}

using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using Sperl.Control;
using Sperl.Portfolio;

namespace Sperl.Tests;

/// <summary>No probe can show that a lambda is thread-safe, so only the user's word allows a second thread to call it.</summary>
public sealed class UserThreadTests
{
    private readonly ConcurrentDictionary<int, bool> callers = [];

    [Theory]
    [InlineData("actor-critic")]
    [InlineData("actor-critic on an environment")]
    [InlineData("fitted Q")]
    [InlineData("fitted Q on an environment")]
    [InlineData("fitted Q on a log")]
    [InlineData("own features on a portfolio")]
    [InlineData("own criterion on a portfolio")]
    [Trait("Category", "Slow")]
    public void A_learner_calls_your_lambdas_only_from_the_callers_thread(string learner)
    {
        var continuous = Simulator.Continuous(4, 1.0, (_, _) => Note((0.0, 1.0)), (_, x, u, _) => Note((x, -u[0] * u[0])));
        var finite = Simulator.Discrete(4, (Vec)1, (_, _) => Note(new[] { 0, 1 }), (_, x, u, _) => Note((x, (double)u)));
        var ofVectors = Criterion.Custom(continuous, (_, step) => Note(step.Reward));
        var ofNumbers = Criterion.Custom(finite, (_, step) => Note(step.Reward));
        var portfolio = new PortfolioProblem(Market.Normal(0.1, 0.2, periodsPerYear: 4), new() { Periods = 4 });
        var features = new ActorCriticOptions
        {
            Episodes = 2000,
            Algorithm = LearningAlgorithm.Shared,
            Actor = Approximator.Features(x => Note(new[] { 1, x[0] })),
        };

        _ = learner switch
        {
            "actor-critic" => ActorCritic.Train(continuous, ofVectors, new() { Episodes = 2000 }),
            "actor-critic on an environment" => ActorCritic.Train(
                () => new SimulatorEnvironment(continuous),
                ofVectors,
                new() { Episodes = 100 }
            ),
            "fitted Q" => FittedQLearning.Train(finite, ofNumbers, new() { Episodes = 2000 }),
            "fitted Q on an environment" => FittedQLearning.Train(finite.AsEnvironment(), ofNumbers, new() { Episodes = 100 }),
            "fitted Q on a log" => FittedQLearning.Train(
                finite.Log(50),
                ofNumbers,
                new() { Episodes = 100, Critic = Approximator.Network(8) }
            ),
            "own features on a portfolio" => ActorCritic.Train(portfolio, portfolio.Criterion, features),
            _ => (object)
                ActorCritic.Train(portfolio, Criterion.MeanVariance(portfolio, _ => Note(2.0)), new() { Episodes = 2000 }),
        };

        callers.Keys.Should().Equal(Environment.CurrentManagedThreadId);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void Declaring_a_simulator_thread_safe_changes_no_result()
    {
        var regulator = new Regulator(size: 2, horizon: 5);
        (Vec, LearningPoint) Actor(ActorCriticOptions options)
        {
            var training = ActorCritic.Train(regulator.Simulator, regulator.Criterion, options with { Episodes = 2500 });
            return (training.Policy.Act(1, [1, -1]), training.Curve[^1]);
        }
        LearningPoint Finite(FittedQOptions options) =>
            FittedQLearning.Train(Harvest.Simulator, Harvest.Criterion, options with { Episodes = 2000 }).Curve[^1];

        Actor(new()).Should().Be(Actor(new() { MaxThreads = 3 }));
        Finite(new()).Should().Be(Finite(new() { MaxThreads = 3 }));
    }

    [Fact]
    public void A_worker_pool_keeps_nothing_of_a_finished_job_alive()
    {
        var pool = new WorkerPool(maxThreads: 2);

        var data = Work(pool);
        GC.Collect();

        data.IsAlive.Should().BeFalse();
        GC.KeepAlive(pool);
    }

    [Fact]
    public void A_task_may_share_out_work_on_its_own_pool()
    {
        var pool = new WorkerPool(maxThreads: 2);
        int[] cells = new int[40 * 40];

        pool.For(40, row => pool.For(40, column => cells[40 * row + column]++));

        cells.Should().OnlyContain(count => count == 1);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static WeakReference Work(WorkerPool pool)
    {
        double[] data = new double[100];
        pool.For(data.Length, index => data[index] = index);
        return new(data);
    }

    private T Note<T>(T answer)
    {
        callers[Environment.CurrentManagedThreadId] = true;
        return answer;
    }
}

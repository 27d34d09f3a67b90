namespace Sperl.Tests;

/// <summary>What the learners do at the edges: episodes that are cut short, overflow, and agents that break their contract.</summary>
public sealed class LearnerLimitTests : Sandbox
{
    private static readonly IContinuousSimulator Idle = Simulator.Continuous(2, 0.0, (_, _) => (0, 1), (_, x, _, _) => (x, 0));

    [Fact]
    public void A_table_warns_of_periods_that_no_episode_reached()
    {
        var training = QLearning.Train(() => new CutShort(), Lessons.Total, new() { Episodes = 200 });

        training.Policy.Act(5, 0.0).Should().Be("work");
        training.ToString().Should().Contain($"{Environment.NewLine}Warning: No episode went beyond time 2.");
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void Fitted_Q_learns_periods_that_no_episode_reached_from_the_earlier_ones_and_says_so()
    {
        var training = FittedQLearning.Train(() => new CutShort(), Lessons.Total, new() { Episodes = 400 });

        Enumerable.Range(0, 6).Select(time => training.Policy.Act(time, 0.0)).Should().AllBe("work");
        training.Warnings.Should().ContainMatch("Episodes are truncated by time 3, before the horizon of 6*");
    }

    [Fact]
    public void Fitted_Q_starts_from_a_given_policy()
    {
        var hasty = Policy.From(Lessons.Report, (week, _) => week % 2 == 0 ? "wait" : "write");

        var training = FittedQLearning.Train(Lessons.Report, Lessons.Total, new() { Episodes = 600, InitialPolicy = hasty });

        Enumerable.Range(0, 3).Select(week => training.Policy.Act(week, 1.0)).Should().Equal("wait", "write", "wait");
    }

    [Fact]
    public void The_papers_table_learns_your_own_criterion_across_a_checkpoint()
    {
        var presentBias = Criterion.Custom(Lessons.Report, (self, step) =>
            step.Time == self.Time ? step.Reward : step.Reward / 2
        );
        var options = new QLearningOptions { Algorithm = LearningAlgorithm.Paper, Checkpoint = PathOf("table") };
        QLearning.Train(Lessons.Report, presentBias, options with { Episodes = 300 });

        var training = QLearning.Train(Lessons.Report, presentBias, options with { Episodes = 301 });

        // O'Donoghue and Rabin's sophisticate writes in the second week, whose cost of 5 the first self halves.
        (training.ResumedFrom, training.Curve[^1].StartValue).Should().Be((300, -2.5));
    }

    [Fact]
    public void The_papers_table_refuses_values_that_overflow()
    {
        var huge = Simulator.Discrete(3, 0, (_, _) => new[] { 'a' }, (_, _, _, _) => (0, double.MaxValue));

        var train = () => QLearning.Train(huge, Lessons.Total, new() { Algorithm = LearningAlgorithm.Paper });

        train.Should().Throw<DivergenceException>().WithMessage("*overflows*larger unit*");
    }

    [Fact]
    public void An_option_of_the_papers_algorithm_is_refused_on_an_environment()
    {
        var train = () => QLearning.Train(() => new CutShort(), Lessons.Total, new() { StepSize = _ => 0.1 });

        train.Should().Throw<ArgumentException>().WithMessage("StepSize needs a simulator*");
    }

    [Fact]
    public void An_agent_that_plays_an_impossible_action_is_told_where()
    {
        var tooLong = () => ActorCritic.Run(Idle, new Stubborn([0, 0]));
        var undefined = () => ActorCritic.Run(Idle, new Stubborn(double.NaN));

        tooLong.Should().Throw<ModelException>().WithMessage("In episode 1, period 0, the action has dimension 2 instead of 1.");
        undefined.Should().Throw<DivergenceException>().WithMessage("*episode 1, period 0*NaN*");
    }

    [Fact]
    public void An_agent_without_a_state_to_save_cannot_be_checkpointed()
    {
        IActorCriticAgent<int> agent = new Stubborn(0);
        var train = () => ActorCritic.Run(Idle, agent, new() { Checkpoint = PathOf("agent") });
        var restore = () => agent.Restore([]);

        train.Should().Throw<SperlException>().WithMessage("*Stubborn must implement GetState and Restore*");
        restore.Should().Throw<SperlException>().WithMessage("*Stubborn must implement GetState and Restore*");
    }

    private sealed class Stubborn(Vec action) : IActorCriticAgent<int>
    {
        public double StartValue => 0;

        public Vec Explore(int time, Vec state, ReadOnlySpan<double> noise) => action;

        public void UpdateCritic(int time, Batch batch) { }

        public void UpdateActor(int time, Batch batch) { }

        public int Snapshot() => 0;
    }

    /// <summary>Work pays 1 in each of six periods, but every episode is truncated after three.</summary>
    private sealed class CutShort : IDiscreteEnvironment<Vec, string>
    {
        private int now;

        public int Horizon => 6;

        public IReadOnlyList<string> Actions(int time, Vec state) => ["rest", "work"];

        public Vec Reset(int seed) => now = 0;

        public (Vec Observation, double Reward, bool Terminated, bool Truncated) Step(string action) =>
            (0, action == "work" ? 1 : 0, false, ++now == 3);
    }
}

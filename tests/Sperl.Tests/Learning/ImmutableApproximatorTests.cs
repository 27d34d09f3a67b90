namespace Sperl.Tests;

public sealed class ImmutableApproximatorTests
{
    // The best action is 0.3 everywhere.
    private static readonly IContinuousSimulator Aim = Simulator.Continuous(
        horizon: 2,
        start: random => random.NextDouble(),
        bounds: (_, _) => (0, 1),
        step: (_, x, u, _) => (x, -Math.Pow(u[0] - 0.3, 2))
    );

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void An_actor_whose_Fit_returns_itself_unchanged_is_kept(bool hidesParameters)
    {
        var options = new ActorCriticOptions
        {
            Episodes = 300,
            BatchSize = 100,
            Actor = new Level(0.8, Fits.Never, hidesParameters),
        };

        ActorCritic.Train(Aim, Lessons.Total, options).Policy.Act(0, 0.5)[0].Should().Be(0.8);
    }

    [Theory]
    [InlineData(LearningAlgorithm.Paper)]
    [InlineData(LearningAlgorithm.Shared)]
    [Trait("Category", "Slow")]
    public void An_actor_whose_GetParameters_throws_is_trained(LearningAlgorithm algorithm)
    {
        var options = new ActorCriticOptions
        {
            Episodes = 5000,
            BatchSize = 100,
            Algorithm = algorithm,
            Actor = new Level(0, Fits.ACopy, hidesParameters: true),
        };

        ActorCritic.Train(Aim, Lessons.Total, options).Policy.Act(0, 0.5)[0].Should().BeApproximately(0.3, 0.02);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void An_actor_that_learns_in_place_is_refused_even_if_it_shows_no_parameters(bool hidesParameters)
    {
        var options = new ActorCriticOptions
        {
            Episodes = 300,
            BatchSize = 100,
            Actor = new Level(0, Fits.Itself, hidesParameters),
        };

        var train = () => ActorCritic.Train(Aim, Lessons.Total, options);

        train.Should().Throw<ModelException>().WithMessage("Fitting changed the Level*");
    }

    private enum Fits
    {
        Never,
        ACopy,
        Itself,
    }

    /// <summary>A constant function. It has no parameters, or throws an exception of the plainest type when asked for them.</summary>
    private sealed class Level(double level, Fits fits, bool hidesParameters) : IApproximator
    {
        public IApproximator Fit(ReadOnlySpan<double> inputs, ReadOnlySpan<double> targets, int samples, double rate)
        {
            double moved = double.Lerp(level, targets.ToArray().Average(), rate);
            if (fits == Fits.Itself)
                level = moved;
            return fits == Fits.ACopy ? new Level(moved, fits, hidesParameters) : this;
        }

        public void Predict(ReadOnlySpan<double> input, Span<double> output) => output[0] = level;

        public double[] GetParameters() => hidesParameters ? throw new NeverSaved() : [];

        public IApproximator WithParameters(ReadOnlySpan<double> parameters) => this;
    }

    private sealed class NeverSaved : Exception;
}
